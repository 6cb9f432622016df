//! Lowers well-typed items to the core language. The result may still misuse its managers.

mod block;
mod branch;
mod code;
mod core;
mod formula;
mod loops;
mod moves;
mod objects;

use diagnostics::{Diagnostic, Span};
use logic::{OrderedSet, Sort, SpecFn, Var};
use parser::anf::ast::{self, ClauseKind, Name, Param};
use rustc_hash::FxHashMap;

use self::moves::Moves;
use crate::check::{Declarations, Facts, Routine, Unit};
use crate::scope::Scope;
use crate::*;

/// A program that grows by one item at a time.
pub struct Builder<'a> {
    declarations: &'a Declarations<'a>,
    program: Program,
    shared: Shared,
}

/// What goes on from one item to the next.
#[derive(Default)]
struct Shared {
    dispatches: OrderedSet<Vec<FunctionId>>,
    /// For a receiver's class and its method.
    callees: FxHashMap<(ClassId, FunctionId), Callee>,
    /// How many variables the loops so far list as visible.
    visible: usize,
}

impl<'a> Builder<'a> {
    pub fn new(declarations: &'a Declarations<'a>) -> Self {
        let program = Program {
            functions: Vec::with_capacity(declarations.routines.len()),
            classes: declarations.classes.clone(),
            fields: declarations.fields.clone(),
            effects: declarations.effects.iter().map(|name| name.to_string()).collect(),
            protocols: declarations.protocols.iter().cloned().map(Protocol::new).collect(),
            infinity: declarations.infinity,
            ..Program::default()
        };
        Self { declarations, program, shared: Shared::default() }
    }

    /// Gives the function that `item` became, if it is one.
    pub fn add(
        &mut self,
        item: Unit,
        facts: &Facts,
        errors: &mut Vec<Diagnostic>,
    ) -> Option<&Function> {
        let Self { declarations, program, shared } = self;
        let mut lowering = Lowering {
            declarations,
            facts,
            locals: Vec::new(),
            results: Vec::new(),
            live: None,
            scope: Scope::default(),
            quantified: Scope::default(),
            statements: Vec::new(),
            endings: Vec::new(),
            moves: Moves::default(),
            shared,
            errors: Vec::new(),
        };
        match item {
            Unit::Routine(id) => {
                let function = lowering.function(&declarations.routines[id.0]);
                errors.extend(lowering.errors.into_iter().map(|e| e.in_item(function.item())));
                return Some(program.functions.push_mut(function));
            }
            Unit::Spec(spec) => program.specs.push(lowering.spec(spec)),
            Unit::Axiom(name, formula) => program.axioms.push(Axiom {
                name: name.text.to_string(),
                formula: lowering.term(formula),
                span: formula.span,
            }),
        }
        None
    }

    pub fn finish(self) -> Program {
        Program { dispatches: self.shared.dispatches.into_iter().collect(), ..self.program }
    }
}

/// What a name stands for at the current place.
#[derive(Clone, Copy, PartialEq)]
struct Binding {
    var: Var,
    /// False for a moved manager whose last value was bound inside an `if` or a loop that has
    /// ended: no variable in scope has that value.
    is_known: bool,
}

impl From<Var> for Binding {
    fn from(var: Var) -> Self {
        Self { var, is_known: true }
    }
}

/// Lowers one item.
struct Lowering<'a> {
    declarations: &'a Declarations<'a>,
    facts: &'a Facts<'a>,
    locals: Vec<Local>,
    results: Vec<Var>,
    live: Option<Var>,
    scope: Scope<'a, Binding>,
    /// The variables of the quantifiers around this place in a formula.
    quantified: Scope<'a, Sort>,
    /// The statements so far of the block that is being built.
    statements: Vec<Statement>,
    /// The calls that end each scope and `const` block around this place, innermost last.
    endings: Vec<objects::Ending>,
    moves: Moves,
    shared: &'a mut Shared,
    errors: Vec<Diagnostic>,
}

impl<'a> Lowering<'a> {
    fn function(&mut self, routine: &'a Routine<'a>) -> Function {
        let Routine { function, member, .. } = *routine;
        let signature = &function.signature;
        let of_kind = |kind| signature.clauses.iter().filter(move |clause| clause.kind == kind);
        let this = member.map(|member| self.this(member.class, function.name.span));
        let params = this.into_iter().chain(self.parameters(&signature.params)).collect();
        let heap = self.clauses(of_kind(ClauseKind::Heap));
        let requires = self.clauses(of_kind(ClauseKind::Requires));
        let without_results = self.scope.mark();
        self.results = self.parameters(&signature.results);
        let ensures = self.clauses(of_kind(ClauseKind::Ensures));
        self.scope.unwind(without_results);

        let mut body = match routine.body {
            ast::Body::Block(block) => Body::Code(self.function_block(block)),
            ast::Body::Core(core) => Body::Code(self.core(core)),
            ast::Body::Host => Body::Host,
            ast::Body::Lemma => Body::Lemma,
        };
        if let (Body::Code(block), Some(Member { class, role: Role::Constructor, .. })) =
            (&mut body, member)
        {
            let base = self.declarations.classes[class.0].base.zip(this);
            let (first, _) = self.apart(|it| {
                base.map(|(base, this)| it.construct(base, this, Vec::new(), function.name.span))
            });
            block.statements.splice(0..0, first);
        }
        Function {
            name: routine.name.clone(),
            member,
            span: function.name.span,
            public: function.public,
            locals: std::mem::take(&mut self.locals),
            params,
            results: std::mem::take(&mut self.results),
            requires,
            ensures,
            heap,
            live: self.live,
            emits: routine.emits.clone(),
            clause_site: signature.end,
            body,
        }
    }

    fn spec(&mut self, spec: &'a ast::Spec) -> SpecFn {
        let names = spec.params.iter().map(|param| param.name.text.to_string());
        SpecFn {
            name: spec.name.text.to_string(),
            params: names.zip(self.parameters(&spec.params).iter().map(|var| var.sort)).collect(),
            result: self.callable(&spec.name).1[0].sort(),
            body: spec.body.as_ref().map(|body| self.term(body)),
        }
    }

    fn parameters(&mut self, params: &'a [Param]) -> Vec<Var> {
        let vars: Vec<_> = params.iter().map(|param| self.declare(&param.name)).collect();
        for (var, param) in vars.iter().zip(params) {
            // A signature shows its `_`s.
            self.locals[var.id].name = Some(param.name.text.to_string());
        }
        vars
    }

    /// The item that has this name, and the types of its results.
    fn callable(&self, name: &Name) -> (check::Target, Vec<Type>) {
        let callable = self.declarations.get(&name.text).expect("the checker resolved each call");
        (callable.target, callable.results.iter().copied().flatten().collect())
    }

    /// The position in the scope of the variable that has this name.
    fn position(&self, name: &str) -> usize {
        self.scope.find(name).expect("the checker resolved each variable")
    }

    fn temporary(&mut self, ty: Type, span: Span) -> Var {
        self.locals.push(Local { name: None, ty, span });
        Var { id: self.locals.len() - 1, sort: ty.sort() }
    }

    fn name(&mut self, var: Var, name: &Name) {
        let local = &mut self.locals[var.id];
        local.name = (!name.is_throwaway()).then(|| name.text.to_string());
        local.span = name.span;
    }

    /// A new variable for `name`, which is in scope from here on.
    fn declare(&mut self, name: &'a Name) -> Var {
        let var = self.temporary(self.facts.types[&name.span], name.span);
        self.name(var, name);
        self.scope.bind(name, var.into());
        var
    }

    fn type_of(&self, atom: Atom) -> Type {
        match atom {
            Atom::Var(var) => self.locals[var.id].ty,
            Atom::Const(constant) => Type::Data(constant.sort()),
        }
    }

    fn emit(&mut self, kind: StatementKind, span: Span) {
        self.statements.push(Statement { kind, span });
    }

    /// Runs `lower`, and returns the statements that it emits apart from the current block's.
    fn apart<T>(&mut self, lower: impl FnOnce(&mut Self) -> T) -> (Vec<Statement>, T) {
        let outer = std::mem::take(&mut self.statements);
        let result = lower(self);
        self.statements.shrink_to_fit();
        (std::mem::replace(&mut self.statements, outer), result)
    }
}

/// A block that no one wrote.
fn made_up(statements: Vec<Statement>, exit: Exit) -> Block {
    Block { statements, exit, start: None }
}

fn leave(values: Vec<Atom>, span: Span) -> Exit {
    Exit { kind: ExitKind::Leave(values), span }
}

fn fork(test: Atom, then: Block, otherwise: Block, span: Span) -> Exit {
    Exit { kind: ExitKind::If { test, then: then.into(), otherwise: otherwise.into() }, span }
}
