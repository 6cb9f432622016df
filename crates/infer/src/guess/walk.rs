//! Goes through a function once, with terms for values, and notes what guesses are made from.

use anf::{Atom, Block, Builtin, Callee, ExitKind, Function, FunctionId, Loop, Program};
use anf::{Statement, StatementKind};
use logic::{Op, OrderedSet, Sort, Term, Var};
use rustc_hash::FxHashMap;

use super::cases::{Case, Definitions, extremes, replace};
use super::conjuncts;
use super::contracts::Summary;
use super::form::{self, Sign, form, is_additive, minus, weight};
use super::loops::Turns;

/// A larger term keeps its variable's name, so that guesses stay small.
const LARGEST_INLINE: usize = 24;
const LARGEST_BOUND: usize = 40;

/// What one function does. Its terms are over the variables that no built-in computes.
#[derive(Default)]
pub(super) struct Body {
    pub params: Vec<Var>,
    pub definitions: Definitions,
    /// Guards with the values that are returned under them.
    pub returns: Vec<(Term, Case)>,
    /// Guards with the claims that must hold under them.
    pub needs: Vec<(Term, Term)>,
    /// The comparisons that branches hang on.
    pub tests: Vec<Term>,
    pub calls: Vec<Call>,
    /// The calls of functions that have no summary yet, since they are in this one's cycle.
    pub recursions: Vec<Call>,
    /// Candidate invariants, by the loop's first parameter.
    pub invariants: FxHashMap<Var, Vec<Term>>,
    /// Bounds that hold whichever way a statement went, by its first result.
    pub bounds: FxHashMap<Var, Vec<Term>>,
}

#[derive(Clone)]
pub(super) struct Call {
    pub callee: FunctionId,
    pub params: Vec<Var>,
    pub guard: Term,
    pub args: Case,
    pub results: Vec<Var>,
}

pub(super) fn walk(
    program: &Program,
    summaries: &[Option<Summary>],
    function: &Function,
    block: &Block,
    is_late: &dyn Fn() -> bool,
) -> Body {
    let body = Body { params: function.params.clone(), ..Body::default() };
    let mut walker = Walker {
        program,
        summaries,
        function,
        is_late,
        body,
        values: Default::default(),
        births: Default::default(),
        extremes: Default::default(),
    };
    walker.name(&function.params);
    walker.block(block, Term::bool(true), &mut Exits::default());
    walker.body
}

struct Walker<'a> {
    program: &'a Program,
    summaries: &'a [Option<Summary>],
    function: &'a Function,
    is_late: &'a dyn Fn() -> bool,
    body: Body,
    values: FxHashMap<Var, Term>,
    /// The order in which the variables that stand for themselves came into scope.
    births: FxHashMap<Var, usize>,
    /// The least and the greatest that the results of calls and joins are likely to be.
    extremes: [FxHashMap<Term, Term>; 2],
}

#[derive(Default)]
struct Exits {
    leaves: Vec<Case>,
    continues: Vec<Case>,
}

impl Walker<'_> {
    fn name(&mut self, vars: &[Var]) {
        for &var in vars {
            self.births.insert(var, self.births.len());
        }
    }

    fn read(&self, formula: Term) -> Term {
        formula.substitute(|var| self.values.get(&var).copied())
    }

    fn atoms(&self, atoms: &[Atom]) -> Case {
        atoms.iter().map(|atom| self.read(atom.term())).collect()
    }

    fn is_older(&self, term: Term, birth: usize) -> bool {
        term.vars().all(|var| self.births.get(&var).is_some_and(|&born| born < birth))
    }

    fn block(&mut self, block: &Block, guard: Term, exits: &mut Exits) {
        for statement in &block.statements {
            if (self.is_late)() {
                return;
            }
            self.statement(statement, guard);
        }
        match &block.exit.kind {
            ExitKind::Return(atoms) => self.body.returns.push((guard, self.atoms(atoms))),
            ExitKind::Leave(atoms) => exits.leaves.push(self.atoms(atoms)),
            ExitKind::Continue(atoms) => exits.continues.push(self.atoms(atoms)),
            ExitKind::If { test, then, otherwise } => {
                let test = match self.read(test.term()) {
                    test if test.sort() == Sort::Bool => test,
                    test if *test.op() == Op::Ite => test.args()[0],
                    test => !test.equals(Term::int(0)),
                };
                self.note_tests(test);
                self.block(then, guard.and(test), exits);
                self.block(otherwise, guard.and(!test), exits);
            }
        }
    }

    fn note_tests(&mut self, formula: Term) {
        let is_comparison =
            |term: &Term| matches!(term.op(), Op::Le | Op::Lt | Op::Eq | Op::Include);
        self.body.tests.extend(Term::subterms([formula]).into_iter().filter(is_comparison));
    }

    fn statement(&mut self, statement: &Statement, guard: Term) {
        let (mark, birth) = (self.body.definitions.mark(), self.births.len());
        match &statement.kind {
            StatementKind::Call { binds, callee: Callee::Builtin(builtin), args } => {
                self.builtin(*builtin, binds, &self.atoms(args), guard);
            }
            StatementKind::Call { binds, callee: Callee::Function(callee), args } => {
                let (params, args) = (self.program[*callee].params.clone(), self.atoms(args));
                self.call(Call { callee: *callee, params, guard, args, results: binds.clone() });
                let callee = &self.program[*callee];
                self.bound(
                    binds,
                    mark,
                    birth,
                    callee.code().is_some() && !callee.has_written_contract(),
                );
            }
            StatementKind::Call { binds, callee: Callee::Object(_), .. } => self.name(binds),
            // What one override gives is a fair guess at what all do.
            StatementKind::Call { binds, callee: callee @ Callee::Dispatch(_), args } => {
                for (at, &callee) in self.program.targets(callee).iter().enumerate() {
                    let (params, args) = (self.program[callee].params.clone(), self.atoms(args));
                    let call = Call { callee, params, guard, args, results: binds.clone() };
                    if at == 0 { self.call(call) } else { self.body.calls.push(call) }
                }
            }
            StatementKind::Join { binds, body } => {
                let mut exits = Exits::default();
                self.block(body, guard, &mut exits);
                // `&&` and `||` hand their last test on as a value.
                let tests =
                    exits.leaves.iter().flatten().filter(|value| value.sort() == Sort::Bool);
                tests.for_each(|&test| self.note_tests(test));
                self.define(binds, exits.leaves);
                self.bound(binds, mark, birth, true);
            }
            StatementKind::Loop(repeat) => self.repeat(repeat, guard),
            StatementKind::Assert(clause) => self.need(guard, self.read(clause.formula)),
        }
    }

    fn define(&mut self, vars: &[Var], cases: Vec<Case>) {
        self.name(vars);
        self.body.definitions.define(vars, cases);
    }

    fn need(&mut self, guard: Term, claim: Term) {
        self.body.needs.extend(claim.conjuncts().into_iter().map(|part| (guard, part)));
    }

    fn builtin(&mut self, builtin: Builtin, binds: &[Var], args: &[Term], guard: Term) {
        for (_, claim) in effects::needs(builtin, args, self.program.infinity) {
            self.need(guard, claim);
        }
        match (builtin, args) {
            (Builtin::Malloc | Builtin::Load, _) => self.name(binds),
            (Builtin::Request, _) => self.define(binds, vec![vec![Term::empty_bag()]]),
            (Builtin::Enable, &[held, wanted]) => {
                self.define(
                    binds,
                    vec![vec![held.plus(wanted), Term::empty_bag()], vec![held, wanted]],
                );
            }
            _ => {
                let values =
                    effects::gives(builtin, args, binds.first().map_or(Sort::Unit, |var| var.sort));
                for (&var, value) in binds.iter().zip(values) {
                    if weight(value) <= LARGEST_INLINE {
                        self.values.insert(var, value);
                    } else {
                        self.define(&[var], vec![vec![value]]);
                    }
                }
            }
        }
    }

    fn call(&mut self, call: Call) {
        let callee = &self.program[call.callee];
        let formal: Vec<_> = callee.params.iter().chain(&callee.results).copied().collect();
        let actual: Case =
            call.args.iter().copied().chain(call.results.iter().map(|&var| var.into())).collect();
        let here = |term: &Term| replace(*term, &formal, &actual);
        match &self.summaries[call.callee.0] {
            Some(summary) => {
                summary.needs.iter().for_each(|need| self.need(call.guard, here(need)));
                for (&result, cases) in call.results.iter().zip(&summary.results).rev() {
                    // A host's answer is as good as unknown: its bounds would only blur sums.
                    let cases =
                        cases.iter().filter(|_| callee.code().is_some() || cases.len() == 1);
                    self.define(
                        &[result],
                        cases.map(|case| case.iter().map(here).collect()).collect(),
                    );
                }
            }
            None => {
                self.name(&call.results);
                self.body.recursions.push(call.clone());
            }
        }
        self.body.calls.push(call);
    }

    /// Bounds on `vars` that hold in each of their cases. They reach back through earlier bounds
    /// as far as they can, so that what follows a chain of branchings needs only the last one.
    fn bound(&mut self, vars: &[Var], mark: usize, birth: usize, is_in_sight: bool) {
        let additive: Case =
            vars.iter().filter(|var| is_additive(var.sort)).map(|&var| var.into()).collect();
        let cases = self.body.definitions.expand(vec![additive.clone()], mark);
        if cases.is_empty() {
            return;
        }
        let mut claims = Vec::new();
        for (side, extreme) in extremes(&cases).iter().enumerate() {
            for (&var, &value) in additive.iter().zip(extreme) {
                if self.is_older(value, birth) {
                    let value =
                        form(value.rewrite(|earlier| self.extremes[side].get(&earlier).copied()));
                    let sign = [Sign::AtLeastZero, Sign::AtMostZero][side];
                    claims.extend(form::claims(&minus(form(var), &value), var.sort(), &[sign]));
                    let value = form::term(&value, var.sort());
                    self.extremes[side]
                        .extend((weight(value) <= LARGEST_BOUND).then_some((var, value)));
                }
            }
        }
        if is_in_sight && cases.len() > 1 {
            self.body.bounds.insert(vars[0], claims);
        }
    }

    fn repeat(&mut self, repeat: &Loop, guard: Term) {
        let (inits, birth, tests_before) =
            (self.atoms(&repeat.inits), self.births.len(), self.body.tests.len());
        repeat.params.iter().for_each(|&param| self.define(&[param], Vec::new()));
        let mark = self.body.definitions.mark();
        let mut exits = Exits::default();
        self.block(&repeat.body, guard, &mut exits);

        let next = self.body.definitions.expand(exits.continues, mark);
        let turns = Turns {
            params: &repeat.params,
            inits: &inits,
            next: &next,
            tests: &self.body.tests[tests_before..],
            rates: &self.rates(birth),
            has_sizes: Term::subterms(
                self.function.requires.iter().chain(&self.function.ensures).map(|c| c.formula),
            )
            .iter()
            .any(|term| *term.op() == Op::Size),
            fixed: &|term| self.is_older(term, birth),
        };
        let mut laws = turns.laws();
        let (requires, ensures) =
            (conjuncts(&self.function.requires), conjuncts(&self.function.ensures));
        laws.invariants.extend(turns.borrowed(&requires, &ensures, &self.function.results));
        laws.invariants
            .retain(|&claim| self.is_older(replace(claim, &repeat.params, &inits), birth));

        if let Some(&first) = repeat.params.first().filter(|_| !repeat.has_written_invariant()) {
            let invariants = self.in_visible_names(repeat, laws.invariants);
            self.body.invariants.insert(first, invariants);
        }
        for (&param, cases) in repeat.params.iter().zip(laws.finals) {
            self.body.definitions.define(&[param], cases);
        }
        self.define(&repeat.binds, exits.leaves);
        for &left in repeat.binds.iter().filter(|var| var.sort == Sort::Bag) {
            self.need(guard, Term::new(Op::Include, [Term::empty_bag(), left.into()]));
        }
    }

    /// Fixed numbers that the function multiplies by, compares with, or hands to a host.
    fn rates(&self, birth: usize) -> Vec<Term> {
        const MOST_RATES: usize = 5;
        const MOST_RECALLED: usize = 100;
        let hosts =
            self.body.calls.iter().filter(|call| self.program[call.callee].code().is_none());
        let promises = hosts.clone().flat_map(|call| &self.program[call.callee].ensures);
        let promised = Term::subterms(promises.map(|clause| clause.formula)).into_iter();
        let latest = (0..self.function.locals.len()).rev();
        let latest = latest.filter_map(|id| self.values.get(&Var { id, sort: Sort::Int }));
        let computed = latest.take(MOST_RECALLED).collect::<Vec<_>>().into_iter().rev();
        let required = self.function.requires.iter().map(|clause| &clause.formula);
        let scales = |term: &Term| matches!(term.op(), Op::Mul | Op::Min | Op::Le | Op::Lt);
        let operands = Term::subterms(required.chain(computed).copied())
            .into_iter()
            .filter(scales)
            .flat_map(Term::args);
        let given = hosts.flat_map(|call| call.args.clone()).chain(operands.copied());
        let is_rate = |term: &Term| {
            let is_plain = term.as_const().is_some() || term.as_var().is_some();
            term.sort() == Sort::Int
                && is_plain
                && *term != Term::int(0)
                && self.is_older(*term, birth)
        };
        let mut rates: Vec<_> = promised
            .filter(|term| term.as_const().is_some())
            .chain(given)
            .filter(is_rate)
            .collect::<OrderedSet<_>>()
            .into_iter()
            .collect();
        rates.sort_by_key(|rate| rate.as_const().is_none());
        rates.truncate(MOST_RATES);
        rates
    }

    /// Says `api` for `fromstr("api")` where the user has given it that name.
    fn in_visible_names(&self, repeat: &Loop, claims: Vec<Term>) -> Vec<Term> {
        let is_worth_naming = |value: &Term| {
            let is_visible = value.as_var().is_some_and(|var| repeat.visible.contains(&var));
            let is_literal = value.args().is_empty() && value.as_var().is_none();
            !is_visible && !is_literal
        };
        let named = |&var: &Var| {
            Some((*self.values.get(&var).filter(|value| is_worth_naming(value))?, var.into()))
        };
        let names: FxHashMap<Term, Term> = repeat.visible.iter().filter_map(named).collect();
        claims.into_iter().map(|claim| claim.rewrite(|term| names.get(&term).copied())).collect()
    }
}
