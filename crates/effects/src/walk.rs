//! Walks a function's body with terms for values: the rules for `let`, `if`, `ret` and joins.

use anf::{
    Atom, Block, Body, Callee, ClassId, Clause, ExitKind, FunctionId, Loop, Origin, Program,
};
use anf::{Statement, StatementKind};
use diagnostics::{Code, Span};
use logic::{OrderedMap, Sort, Term, Var};

use crate::heap::{self, Ceilings, Memory};
use crate::path::Path;
use crate::{Conditions, Moment, Obligation, Source, Step, Symbol};

/// How to get past calls and loops: by their clauses, or by going through them.
pub(crate) trait Strategy: Sized {
    /// Whether a callee's written `heap` clause stands for its peak, or is to be checked.
    fn trusts_bounds(&self) -> bool;

    /// Which clauses count.
    fn heeds(&self, clause: &Clause) -> bool;

    /// A call of a function that has a body.
    fn call(
        walker: &mut Walker<Self>,
        frame: &Frame,
        callee: FunctionId,
        call: Path,
        span: Span,
    ) -> Path;

    /// A loop that is entered on `entry`, with the values of its parameters.
    fn repeat(
        walker: &mut Walker<Self>,
        frame: &mut Frame,
        repeat: &Loop,
        entry: Path,
        span: Span,
    ) -> Path;
}

pub(crate) struct Walker<'a, S> {
    pub program: &'a Program,
    pub strategy: S,
    pub conditions: Conditions,
    /// The symbols for objects and pointers so far.
    pub references: Vec<Term>,
    /// The class of each object that was made on the way.
    pub classes: OrderedMap<Term, ClassId>,
    pub memory: Memory,
    pub ceilings: Ceilings,
    /// Whether the arguments are ones that the program passes. See [`Duty::Bound`].
    is_expected: Term,
    /// The function whose conditions these are.
    root: FunctionId,
}

/// What a function must meet for all the arguments that its written `requires` allows.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Duty {
    /// All of its obligations, where its inferred `requires` holds too.
    Whole,
    /// The same, and no caller relies on the result, so that it may be taken for an entry.
    Outermost,
    /// Its `heap` clause and its invariants; the rest where its inferred `requires` holds, or, if
    /// callers go through its body, as part of theirs.
    Bound { is_transparent: bool },
}

/// One activation of a function.
pub(crate) struct Frame {
    pub function: FunctionId,
    /// The time of the memory at its start.
    pub called_at: usize,
    values: Vec<Option<Term>>,
    returns: Vec<Path>,
}

/// The paths that end the innermost join or loop, and those that go round it again.
#[derive(Default)]
pub(crate) struct Exits {
    pub leaves: Vec<Path>,
    pub continues: Vec<Path>,
}

impl Frame {
    pub fn bind(&mut self, vars: &[Var], values: &[Term]) {
        vars.iter().zip(values).for_each(|(var, &value)| self.values[var.id] = Some(value));
    }

    /// `formula` in terms of the symbols.
    pub fn read(&self, formula: Term) -> Term {
        formula.substitute(|var| Some(self.value(var)))
    }

    pub fn value(&self, var: Var) -> Term {
        self.values[var.id].expect("variables are bound before use")
    }

    fn atoms(&self, atoms: &[Atom]) -> Vec<Term> {
        atoms.iter().map(|atom| self.read(atom.term())).collect()
    }
}

impl<'a, S: Strategy> Walker<'a, S> {
    /// The rule for a whole function or lemma: from its `requires`, show its `ensures`.
    pub fn check(program: &'a Program, root: FunctionId, duty: Duty, strategy: S) -> Conditions {
        let (conditions, references, classes, memory, ceilings) = Default::default();
        let is_expected = Term::bool(true);
        let mut walker = Self {
            program,
            strategy,
            conditions,
            references,
            classes,
            memory,
            ceilings,
            is_expected,
            root,
        };
        let function = &program[root];
        let args = walker.symbols(root, &function.params, Source::Parameter);
        let (mut frame, always) = (walker.frame(root, &args), Term::bool(true));
        match duty {
            Duty::Whole => {}
            Duty::Outermost => walker.distinct(root, &args),
            Duty::Bound { is_transparent: true } => walker.is_expected = Term::bool(false),
            Duty::Bound { is_transparent: false } => {
                walker.is_expected = walker.symbol(None, Sort::Bool, Source::Parameter);
            }
        }
        walker.assume(&frame, &function.requires, walker.is_expected);
        walker.probe(&frame, always, Some(function.span));
        walker.raise(&frame, always);
        match &function.body {
            Body::Code(_) => _ = walker.body(&mut frame, always),
            Body::Lemma => walker.ensure(&frame, always, None),
            Body::Host => {
                let results = walker.symbols(root, &function.results, Source::Parameter);
                frame.bind(&function.results, &results);
                walker.assume(&frame, &function.ensures, always);
                walker.probe(&frame, always, Some(function.span));
            }
        }
        walker.conditions
    }

    pub fn frame(&self, function: FunctionId, args: &[Term]) -> Frame {
        let values = vec![None; self.program[function].locals.len()];
        let mut frame =
            Frame { function, called_at: self.memory.time(), values, returns: Vec::new() };
        frame.bind(&self.program[function].params, args);
        frame
    }

    /// Goes through the body of the frame's function; each `return` must meet its `ensures`.
    pub fn body(&mut self, frame: &mut Frame, guard: Term) -> Path {
        let function = &self.program[frame.function];
        let Some(block) = function.code() else { return Path::dead() };
        self.block(frame, block, guard, &mut Exits::default());
        Path::merge(std::mem::take(&mut frame.returns))
    }

    fn ensure(&mut self, frame: &Frame, guard: Term, at: Option<Span>) {
        let site = Site { code: Code::Postcondition, span: at, moment: Moment::Here, guard };
        self.require(frame, &self.program[frame.function].ensures, site, frame.function);
    }

    pub fn block(&mut self, frame: &mut Frame, block: &Block, guard: Term, exits: &mut Exits) {
        // A `const` block is ended once on each path, and the walk takes them one after another.
        let frozen = self.memory.frozen.clone();
        self.statements(frame, block, guard, exits);
        self.memory.frozen = frozen;
    }

    fn statements(&mut self, frame: &mut Frame, block: &Block, mut guard: Term, exits: &mut Exits) {
        self.probe(frame, guard, block.start);
        for (at, statement) in block.statements.iter().enumerate() {
            if guard.as_bool() == Some(false) {
                return;
            }
            let after = self.statement(frame, statement, guard);
            if after != guard {
                let next = block.statements.get(at + 1).map_or(block.exit.span, |next| next.span);
                let is_written =
                    at + 1 < block.statements.len() && next.start >= statement.span.end;
                self.probe(frame, after, is_written.then_some(next));
            }
            guard = after;
        }
        if guard.as_bool() != Some(false) {
            self.exit(frame, block, guard, exits);
        }
    }

    fn exit(&mut self, frame: &mut Frame, block: &Block, guard: Term, exits: &mut Exits) {
        match &block.exit.kind {
            ExitKind::Leave(atoms) => exits.leaves.push(Path { guard, values: frame.atoms(atoms) }),
            ExitKind::Continue(atoms) => {
                exits.continues.push(Path { guard, values: frame.atoms(atoms) })
            }
            ExitKind::Return(atoms) => {
                let values = frame.atoms(atoms);
                frame.bind(&self.program[frame.function].results, &values);
                self.ensure(frame, guard, Some(block.exit.span));
                frame.returns.push(Path { guard, values });
            }
            ExitKind::If { test, then, otherwise } => {
                let test = frame.read(test.term());
                let test = if test.sort() == Sort::Int { !test.equals(Term::int(0)) } else { test };
                self.block(frame, then, guard.and(test), exits);
                self.block(frame, otherwise, guard.and(!test), exits);
            }
        }
    }

    /// Gives the condition under which a run gets past the statement.
    fn statement(&mut self, frame: &mut Frame, statement: &Statement, guard: Term) -> Term {
        let span = statement.span;
        let (binds, after) = match &statement.kind {
            StatementKind::Call { binds, callee, args } => {
                let call = Path { guard, values: frame.atoms(args) };
                (binds, self.call(frame, *callee, binds, call, span))
            }
            StatementKind::Join { binds, body } => (binds, self.join(frame, body, guard)),
            StatementKind::Loop(repeat) => {
                let entry = Path { guard, values: frame.atoms(&repeat.inits) };
                (&repeat.binds, S::repeat(self, frame, repeat, entry, span))
            }
            StatementKind::Assert(clause) => {
                let site = Site { code: Code::Assertion, span: None, moment: Moment::Here, guard };
                self.require(frame, std::slice::from_ref(clause), site, frame.function);
                return guard;
            }
        };
        frame.bind(binds, &after.values);
        after.guard
    }

    fn join(&mut self, frame: &mut Frame, body: &Block, guard: Term) -> Path {
        let mut exits = Exits::default();
        self.block(frame, body, guard, &mut exits);
        Path::merge(exits.leaves)
    }

    fn call(
        &mut self,
        frame: &Frame,
        callee: Callee,
        binds: &[Var],
        call: Path,
        span: Span,
    ) -> Path {
        match callee {
            Callee::Builtin(builtin) => self.builtin(frame, builtin, binds, call, span),
            Callee::Object(operation) => self.operation(frame, operation, binds, call, span),
            Callee::Function(callee) => self.invoke(frame, callee, call, span),
            Callee::Dispatch(at) => self.dispatch(frame, &self.program.dispatches[at], call, span),
        }
    }

    /// The last value is always the change of `live`, whether or not the call binds it, since
    /// one override may make a change where another makes none.
    pub fn invoke(&mut self, frame: &Frame, callee: FunctionId, call: Path, span: Span) -> Path {
        let mut returned = self.enter(frame, callee, call, span);
        returned.values.extend(self.program[callee].live.is_none().then(|| Term::int(0)));
        returned
    }

    fn enter(&mut self, frame: &Frame, callee: FunctionId, call: Path, span: Span) -> Path {
        let site = Site {
            code: Code::Precondition,
            span: Some(span),
            moment: Moment::Here,
            guard: call.guard,
        };
        let inner = self.frame(callee, &call.values);
        self.require(&inner, &self.program[callee].requires, site, frame.function);
        if self.program[callee].code().is_some() {
            return S::call(self, frame, callee, call, span);
        }
        let Path { guard, values } = self.by_contract(inner, call.guard, span);
        self.conditions.steps.push(Step::Input {
            guard,
            host: Some(callee),
            values: values.clone(),
        });
        Path { guard, values }
    }

    /// Results of which only the callee's `ensures` is known.
    pub fn by_contract(&mut self, mut inner: Frame, guard: Term, span: Span) -> Path {
        let (callee, function) = (inner.function, &self.program[inner.function]);
        let values = self.symbols(callee, &function.results, Source::Call { callee, span });
        inner.bind(&function.results, &values);
        self.assume(&inner, &function.ensures, guard);
        if let Some(net) = function.live.map(|live| inner.value(live)) {
            if !heap::settle_live(function, &function.ensures) {
                self.explain(net, Source::Cells { callee, span, written: false });
            }
            self.net_by_clauses(&inner, net, guard);
        }
        Path { guard, values }
    }

    /// The invariants must hold of the values that `path` starts a turn with.
    pub fn start_turn(&mut self, frame: &mut Frame, repeat: &Loop, path: &Path, moment: Moment) {
        frame.bind(&repeat.params, &path.values);
        let site = Site { code: Code::Invariant, span: None, moment, guard: path.guard };
        self.require(frame, &repeat.invariants, site, frame.function);
    }

    pub fn assume(&mut self, frame: &Frame, clauses: &[Clause], guard: Term) {
        for clause in clauses {
            if !self.strategy.heeds(clause) {
                continue;
            }
            let fact = self.with_contents(frame, frame.read(clause.formula), guard);
            self.fact(guard.implies(fact));
        }
    }

    pub fn fact(&mut self, fact: Term) {
        if fact.as_bool() != Some(true) {
            self.conditions.steps.push(Step::Fact(fact));
        }
    }

    /// Each of the frame's `clauses` is an obligation that arises in the body of `function`.
    fn require(&mut self, frame: &Frame, clauses: &[Clause], site: Site, function: FunctionId) {
        for (at, clause) in clauses.iter().enumerate() {
            if !self.strategy.heeds(clause) {
                continue;
            }
            // Nothing follows a `return` or a turn but its other clauses. A guess must not prop
            // up other guesses, except as an assertion, whose whole use is what follows it.
            let is_last = at + 1 == clauses.len() && site.code != Code::Precondition;
            let assumed =
                site.code == Code::Assertion || (clause.origin != Origin::Inferred && !is_last);
            let claim = self.with_contents(frame, frame.read(clause.formula), site.guard);
            self.oblige(Obligation {
                guard: site.guard,
                claim,
                code: site.code,
                span: site.span.unwrap_or(clause.span),
                clause: Some((frame.function, clause.clone())),
                moment: site.moment,
                function,
                assumed,
            });
        }
    }

    pub fn oblige(&mut self, mut obligation: Obligation) {
        let is_for_all = match &obligation.clause {
            Some((owner, _)) if obligation.code == Code::Precondition => {
                obligation.is_inferred() && !self.program[*owner].has_written_bound()
            }
            _ => {
                obligation.is_inferred()
                    || matches!(obligation.code, Code::HeapBound | Code::Invariant)
            }
        };
        if !is_for_all {
            obligation.guard = obligation.guard.and(self.is_expected);
        }
        if obligation.goal().as_bool() != Some(true) {
            self.conditions.steps.push(Step::Obligation(obligation));
        }
    }

    fn probe(&mut self, frame: &Frame, guard: Term, span: Option<Span>) {
        if let Some(span) = span.filter(|_| frame.function == self.root) {
            self.conditions.steps.push(Step::Probe { guard, span });
        }
    }

    /// A new symbol for each of `owner`'s variables `vars`.
    pub fn symbols(&mut self, owner: FunctionId, vars: &[Var], source: Source) -> Vec<Term> {
        let symbol = |&var: &Var| {
            let local = self.program[owner].local(var);
            let symbol = self.symbol(local.name.clone(), var.sort, source);
            if local.ty.is_never_null() {
                self.fact(!symbol.equals(Term::null()));
            }
            symbol
        };
        vars.iter().map(symbol).collect()
    }

    /// Gives another reason why little is known of `symbol`.
    pub fn explain(&mut self, symbol: Term, source: Source) {
        symbol.as_var().into_iter().for_each(|var| self.conditions.symbols[var.id].source = source);
    }

    pub fn symbol(&mut self, name: Option<String>, sort: Sort, source: Source) -> Term {
        let var = Var { id: self.conditions.symbols.len(), sort };
        self.conditions.symbols.push(Symbol { var, name, source });
        self.references.extend((sort == Sort::Ref).then(|| Term::from(var)));
        var.into()
    }
}

/// Where clauses fall due.
#[derive(Clone, Copy)]
struct Site {
    code: Code,
    /// None to point at each clause itself.
    span: Option<Span>,
    moment: Moment,
    guard: Term,
}
