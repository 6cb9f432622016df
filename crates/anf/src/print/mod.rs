//! Prints programs in core form, and formulas as a user would write them.

mod chains;
mod class;
mod formula;
mod names;

use logic::{SpecFn, Term, Var};

pub use self::class::print_protocol;
pub use self::formula::print_formula;
use self::names::unique_names;
use crate::*;

/// Text that compiles to `program` again, up to names and places, less its inferred clauses.
pub fn print(program: &Program) -> String {
    let infinity = program.infinity.then(|| "use infinity;\n".to_string());
    let specs = program.specs.iter().map(|each| spec(each, &program.specs));
    let axioms = program.axioms.iter().map(|Axiom { name, formula, .. }| {
        format!("axiom {name}: {};\n", print_formula(*formula, &program.specs, &|_| String::new()))
    });
    let items = infinity.into_iter().chain(specs).chain(axioms);
    items.chain(class::functions_and_classes(program)).collect::<Vec<_>>().join("\n")
}

fn spec(spec: &SpecFn, all: &[SpecFn]) -> String {
    let names = unique_names(spec.params.iter().map(|(name, _)| Some(name.as_str())));
    let params = names.iter().zip(&spec.params).map(|(name, (_, sort))| format!("{name}: {sort}"));
    let body = spec.body.map(|body| print_formula(body, all, &|var| names[var.id].clone()));
    let definition = body.map(|body| format!(" = {body}")).unwrap_or_default();
    format!("spec fn {}{} -> {}{definition};\n", spec.name, tuple(params), spec.result)
}

fn tuple(parts: impl IntoIterator<Item = String>) -> String {
    format!("({})", parts.into_iter().collect::<Vec<_>>().join(", "))
}

/// Prints one function.
struct Printer<'a> {
    program: &'a Program,
    function: &'a Function,
    /// By [`Var::id`].
    names: Vec<String>,
    text: String,
}

impl<'a> Printer<'a> {
    /// The first variables get the `given` names.
    fn new(program: &'a Program, function: &'a Function, given: &[String]) -> Self {
        let own = function.locals.iter().skip(given.len()).map(|local| local.name.as_deref());
        let mut names = unique_names(given.iter().map(|name| Some(name.as_str())).chain(own));
        function.member.iter().for_each(|_| names[function.params[0].id] = "this".into());
        function.live.iter().for_each(|live| names[live.id] = "live".into());
        Self { program, function, names, text: String::new() }
    }

    fn item(mut self) -> String {
        let Function { name, public, params, results, body, .. } = self.function;
        let public = if *public { "pub " } else { "" };
        let params = self.binders(params, true);
        let signature = format!(": {params} -> {}", self.binders(results, true));
        match body {
            Body::Lemma => self.line(0, &format!("{public}lemma {name}{params}")),
            Body::Host => self.line(0, &format!("{public}{name} :: \\ ... {signature}")),
            Body::Code(block) => {
                self.line(0, &format!("{public}{name} :: \\"));
                self.block(2, block);
                self.line(1, &signature);
            }
        }
        self.contract(1);
        if matches!(body, Body::Lemma) {
            self.text.insert(self.text.len() - 1, ';');
        }
        self.text
    }

    fn contract(&mut self, depth: usize) {
        let Function { params, requires, ensures, heap, emits, .. } = self.function;
        self.clauses(depth, requires, |_| "requires");
        self.clauses(depth, ensures, |_| "ensures");
        self.clauses(depth, heap, |_| "heap <=");
        for clause in emits.iter().filter(|clause| clause.origin == Origin::Written) {
            let regex = &self.program.protocols[clause.protocol.0].regex;
            let protocol = print_protocol(self.program, regex);
            self.line(depth, &format!("emits {}: {protocol}", self.names[params[clause.param].id]));
        }
    }

    fn line(&mut self, depth: usize, line: &str) {
        /// Keeps the output linear in the size of the program.
        const DEEPEST: usize = 40;
        self.text.extend([&"  ".repeat(depth.min(DEEPEST)), line, "\n"]);
    }

    fn clauses(&mut self, depth: usize, clauses: &[Clause], keyword: fn(&Clause) -> &'static str) {
        for clause in clauses.iter().filter(|clause| clause.origin != Origin::Inferred) {
            self.line(depth, &format!("{} {}", keyword(clause), self.term(clause.formula)));
        }
    }

    fn block(&mut self, depth: usize, block: &Block) {
        for (at, statement) in block.statements.iter().enumerate() {
            self.statement(depth, &statement.kind, block.statements.get(at + 1));
        }
        let (keyword, values) = match &block.exit.kind {
            ExitKind::Return(values) => ("ret", values),
            ExitKind::Leave(values) => ("leave", values),
            ExitKind::Continue(values) => ("continue", values),
            ExitKind::If { test, then, otherwise } => {
                self.line(depth, &format!("if {} then", self.atom(test)));
                self.block(depth + 1, then);
                self.line(depth, "else");
                let continues_chain = matches!(otherwise.exit.kind, ExitKind::If { .. });
                return self.block(depth + usize::from(!continues_chain), otherwise);
            }
        };
        self.line(depth, &format!("{keyword} {}", self.atoms(values)));
    }

    fn statement(&mut self, depth: usize, statement: &StatementKind, next: Option<&Statement>) {
        match statement {
            StatementKind::Call { binds, callee, args } => {
                let Some(call) = self.call(callee, args, next) else { return };
                let binds = self.binders(binds, *callee == Callee::Builtin(Builtin::Null));
                self.line(depth, &format!("let {binds} = {call} in"));
            }
            StatementKind::Join { binds, body } => {
                self.line(depth, &format!("let {} = join {{", self.binders(binds, !leaves(body))));
                self.body(depth, body);
            }
            StatementKind::Loop(Loop { binds, params, inits, invariants, body, .. }) => {
                let start = |(param, init): (&Var, _)| {
                    format!("{} = {}", self.binder(*param, false), self.atom(init))
                };
                let head = tuple(params.iter().zip(inits).map(start));
                self.line(
                    depth,
                    &format!("let {} = loop {head}", self.binders(binds, !leaves(body))),
                );
                self.clauses(depth + 1, invariants, |c| {
                    if c.is_written() { "invariant" } else { "implied" }
                });
                self.line(depth, "{");
                self.body(depth, body);
            }
            StatementKind::Assert(clause) if clause.origin == Origin::Inferred => {}
            StatementKind::Assert(clause) => {
                self.line(depth, &format!("assert {} in", self.term(clause.formula)));
            }
        }
    }

    fn body(&mut self, depth: usize, body: &Block) {
        self.block(depth + 1, body);
        self.line(depth, "} in");
    }

    fn binders(&self, vars: &[Var], typed: bool) -> String {
        tuple(vars.iter().map(|&var| self.binder(var, typed)))
    }

    /// A reference always shows its type, which may be wider than that of its value.
    fn binder(&self, var: Var, typed: bool) -> String {
        let (name, ty) = (&self.names[var.id], self.function.local(var).ty);
        if ty != Type::Null && (typed || ty.is_reference()) {
            return format!("{name}: {}", self.program.type_name(ty));
        }
        name.clone()
    }

    fn atoms(&self, atoms: &[Atom]) -> String {
        tuple(atoms.iter().map(|atom| self.atom(atom)))
    }

    fn atom(&self, atom: &Atom) -> String {
        match *atom {
            Atom::Var(var) => self.names[var.id].clone(),
            Atom::Const(constant) => self.term(constant),
        }
    }

    fn term(&self, term: Term) -> String {
        print_formula(term, &self.program.specs, &|var| self.names[var.id].clone())
    }
}

/// Whether a `leave` shows the types of what the join or loop with this body binds.
fn leaves(body: &Block) -> bool {
    match &body.exit.kind {
        ExitKind::Leave(_) => true,
        ExitKind::If { then, otherwise, .. } => leaves(then) || leaves(otherwise),
        ExitKind::Return(_) | ExitKind::Continue(_) => false,
    }
}
