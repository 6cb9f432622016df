//! The linear type checker: what is in hand and what is known at each statement.
//!
//! Each variable stands for a symbol, and gets a new one when it is assigned. Facts speak of
//! symbols, so they stay true.

use std::collections::BTreeSet;

use diagnostics::{Code, Diagnostic, Span};
use rustc_hash::FxHashMap;

use super::explain::{Duty, Explainer};
use crate::front::leaks;
use crate::ir::{
    Action, Atom, Branch, Fact, Function, Heaplet, Literal, Otherwise, Program, Sort, Statement,
    Term, Terms, Test, Type, Var, each_statement,
};
use crate::prove::{Decision, Prover, Sequent};

/// Something in hand, and the literal that took it.
#[derive(Clone, PartialEq)]
pub struct Held {
    pub atom: Atom,
    pub span: Span,
}

#[derive(Clone, Default)]
pub struct State {
    /// The symbol of each variable. Every pattern adds variables, so the branches share these.
    symbols: rpds::Vector<Var>,
    /// The variables that have got a new symbol on the way here, the latest first.
    renewed: rpds::List<Var>,
    /// What the enclosing conditions have established.
    facts: Vec<Fact>,
    /// The heaps that the enclosing patterns have matched.
    past: Vec<Vec<Atom>>,
    pub hand: Vec<Held>,
    /// Whether a fault has left it unclear what is in hand.
    pub is_confused: bool,
}

pub struct Checker<'a> {
    function: &'a Function,
    pub program: &'a Program,
    pub prover: &'a Prover<'a>,
    pub explainer: Explainer<'a>,
    /// The values of the symbols that `:=` has made, in terms of the other symbols.
    assigned: FxHashMap<Var, Term>,
    pub faults: Vec<Diagnostic>,
}

pub fn check<'a>(
    function: &'a Function,
    program: &'a Program,
    prover: &'a Prover<'a>,
) -> Vec<Diagnostic> {
    let (explainer, faults) = (Explainer::new(program, false), leaks(function).unwrap_or_default());
    let mut checker =
        Checker { function, program, prover, explainer, assigned: Default::default(), faults };
    let symbols = (0..function.locals.len()).map(|id| checker.symbol(id)).collect();
    checker.block(&function.body, &mut State { symbols, ..State::default() });
    checker.faults
}

impl State {
    pub fn read<T: Terms>(&self, part: &T) -> T {
        part.substitute(&mut |var| Some(self.symbols[var.id].into()))
    }

    pub fn atoms(&self) -> Vec<Atom> {
        self.hand.iter().map(|held| held.atom.clone()).collect()
    }

    fn renewed_since(&self, earlier: &State) -> impl Iterator<Item = Var> {
        self.renewed.iter().copied().take(self.renewed.len() - earlier.renewed.len())
    }

    /// That `left` entails one of `goals`, given what the enclosing conditions have established.
    fn sequent(&self, mut left: Heaplet, goals: Vec<Heaplet>) -> Sequent {
        left.pure.extend(self.facts.iter().cloned());
        Sequent { past: self.past.clone(), ..Sequent::new(left, goals) }
    }
}

impl Checker<'_> {
    fn symbol(&mut self, id: usize) -> Var {
        let local = &self.function.locals[id];
        self.explainer.name(self.prover.fresh(local.ty.sort()), &local.name)
    }

    /// Gives `var` a symbol of which nothing is known.
    pub fn renew(&mut self, var: Var, state: &mut State) -> Var {
        state.renewed.push_front_mut(var);
        state.symbols[var.id] = self.symbol(var.id);
        state.symbols[var.id]
    }

    /// That `left`, with `frame` beside it, entails `goal`, given all that is known in `state`.
    pub fn sequent(
        &self,
        state: &State,
        left: Heaplet,
        frame: Vec<Atom>,
        goal: Heaplet,
    ) -> Sequent {
        let mut sequent = Sequent { frame, ..state.sequent(left, vec![goal]) };
        let value = |var: Var| Some(Fact::equal(&var.into(), self.assigned.get(&var)?));
        sequent.left.pure.extend(sequent.vars().into_iter().filter_map(value));
        sequent
    }

    fn block(&mut self, statements: &[Statement], state: &mut State) {
        for &Statement { ref action, span } in statements {
            match action {
                Action::Assign(var, term) => {
                    let value =
                        state.read(term).substitute(&mut |it| self.assigned.get(&it).cloned());
                    let symbol = self.renew(*var, state);
                    self.assigned.insert(symbol, value);
                }
                Action::Build(build) => self.build(build, span, state),
                Action::Call(target, ..) => _ = self.renew(*target, state),
                Action::Choose(branches, otherwise) => {
                    self.choose(branches, otherwise, span, state)
                }
                Action::While(branch) => self.repeat(branch, state),
                Action::Free(term) => self.free(term, span, state),
                Action::Print(_) | Action::PrintText(_) => {}
            }
        }
    }

    fn free(&mut self, term: &Term, span: Span, state: &mut State) {
        let is_shape = |var: Var| matches!(self.function.locals[var.id].ty, Type::Shape(_));
        let is_pointer = term.sort() == Sort::Pointer && term.find_var(is_shape).is_none();
        let found =
            if is_pointer { self.find_cell(&state.read(term), None, state) } else { Ok(None) };
        match found {
            Ok(Some(position)) => {
                state.hand.remove(position);
                return;
            }
            Ok(None) => {
                let fault = Diagnostic::new(Code::Free, span, "this is not the address of a struct in hand")
                    .note(format!("in hand: {}", self.explainer.show_atoms(state.atoms())))
                    .hint("a struct is in hand from the `:[…]` that names it until it is freed or used, and not inside a loop");
                self.faults.push(fault);
            }
            Err(reason) => self.doubt_cell(span, reason, state),
        }
        state.is_confused = true;
    }

    /// Checks that a pattern entails its subject's shape, and learns what `test` establishes.
    fn test(&mut self, test: &Test, state: &mut State) {
        let matched = state.read(&Heaplet::of(&test.formula));
        if let Some(subject) = test.subject {
            let name = &self.program.symbols[subject.shape].name;
            let root = state.read(&Term::Var(subject.var));
            let goal = Heaplet::from(self.program.atom(subject.shape, vec![root]));
            let notes = [("matched", &matched), ("needed", &goal)]
                .map(|(role, formula)| format!("{role}: {}", self.explainer.show(formula)));
            let duty = Duty {
                code: Code::Shape,
                span: test.span,
                refuted: format!("this pattern may match what is no `{name}`"),
                question: format!("this pattern matches only a whole `{name}`"),
            };
            let decision = self.prover.decide(&state.sequent(matched.clone(), vec![goal]));
            self.report(
                duty,
                decision,
                notes,
                "a pattern describes all of the shape, also what it does not look at",
            );
            for (literal, span) in test.formula.iter().filter(|_| subject.takes) {
                if let Literal::Spatial(atom) = state.read(literal) {
                    state.hand.push(Held { atom, span: *span });
                }
            }
            state.past.push(matched.atoms);
        }
        state.facts.extend(matched.pure);
    }

    /// Whether the duty is done.
    pub fn report(
        &mut self,
        duty: Duty,
        decision: Decision,
        notes: impl IntoIterator<Item = String>,
        hint: &str,
    ) -> bool {
        let Some(mut fault) = self.explainer.fault(duty, decision) else { return true };
        fault.notes.extend(notes);
        let stepping_stone =
            "state the step as an axiom or a lemma, which is then proved by induction";
        let hint = if fault.code == Code::Undecided { stepping_stone } else { hint };
        self.faults.push(fault.hint(hint));
        false
    }

    /// A branch obeys the rules also where the constant in a variable keeps it from running, so
    /// changing that constant breaks no proof.
    fn forget_constants(&mut self, branch: &Branch, state: &mut State) {
        for var in branch.tests.iter().flat_map(|test| Heaplet::of(&test.formula).vars()) {
            if self.assigned.get(&state.symbols[var.id]).is_some_and(|it| it.vars().is_empty()) {
                self.renew(var, state);
            }
        }
    }

    /// The state at the end of `branch`, without what its patterns took.
    fn branch(&mut self, branch: &Branch, before: &State) -> State {
        let mut state = before.clone();
        branch.binds.iter().for_each(|&var| _ = self.renew(var, &mut state));
        branch.tests.iter().for_each(|test| self.test(test, &mut state));
        self.block(&branch.body, &mut state);
        self.keep_only(&before.hand, "at the end of its branch", &mut state);
        state
    }

    /// Drops from the hand all but `kept`, which is a leak unless it is empty.
    fn keep_only(&mut self, kept: &[Held], when: &str, state: &mut State) {
        let (hand, dropped): (_, Vec<_>) = state.hand.drain(..).partition(|it| kept.contains(it));
        state.hand = hand;
        let Some(first) =
            dropped.iter().min_by_key(|it| !it.atom.is_cell).filter(|_| !state.is_confused)
        else {
            return;
        };
        let left = Heaplet::from(Vec::from_iter(dropped.iter().map(|it| it.atom.clone())));
        let note = format!("left over: {}", self.explainer.show(&left));
        let decision =
            self.prover.decide(&self.sequent(state, left, state.atoms(), Heaplet::default()));
        let duty = Duty {
            code: Code::Leak,
            span: first.span,
            refuted: format!("this is still in hand {when}"),
            question: format!("what is still in hand {when} is empty"),
        };
        self.report(duty, decision, [note], "free each struct, or make it part of a new shape");
    }

    fn choose(
        &mut self,
        branches: &[Branch],
        otherwise: &Otherwise,
        span: Span,
        state: &mut State,
    ) {
        branches.iter().for_each(|branch| self.forget_constants(branch, state));
        let mut ends: Vec<_> = branches.iter().map(|branch| self.branch(branch, state)).collect();
        match otherwise {
            Otherwise::Covered => self.cover(branches, span, state),
            Otherwise::Run(body) => {
                let mut end = state.clone();
                end.facts.extend(
                    branches.iter().filter_map(|it| Some(!state.read(&pure_condition(it)?))),
                );
                self.block(body, &mut end);
                ends.push(end);
            }
        }
        state.hand.retain(|held| ends.iter().all(|end| end.hand.contains(held)));
        state.is_confused |= ends.iter().any(|end| end.is_confused);
        for end in &mut ends {
            self.keep_only(&state.hand, "after one branch, while another uses it up", end);
        }
        let renewed: BTreeSet<_> = ends.iter().flat_map(|end| end.renewed_since(state)).collect();
        renewed.into_iter().for_each(|var| _ = self.renew(var, state));
    }

    /// Checks that every heap of the subject's shape matches one of the patterns.
    fn cover(&mut self, branches: &[Branch], span: Span, state: &State) {
        let tests = || branches.iter().flat_map(|it| it.tests.iter().map(move |test| (test, it)));
        let Some(subject) = tests().find_map(|(test, _)| test.subject) else { return };
        let goal = |(test, branch): (&Test, &Branch)| {
            let symbol =
                |var: Var| Var { open: branch.binds.contains(&var), ..state.symbols[var.id] };
            Heaplet::of(&test.formula).substitute(&mut |var| Some(symbol(var).into()))
        };
        let shape = self.program.atom(subject.shape, vec![state.read(&Term::Var(subject.var))]);
        let decision =
            self.prover.decide(&state.sequent(shape.into(), tests().map(goal).collect()));
        let name = &self.program.symbols[subject.shape].name;
        let duty = Duty {
            code: Code::Shape,
            span: Span { end: span.start + "switch".len(), ..span },
            refuted: format!("some `{name}` matches none of the patterns"),
            question: format!("the patterns cover every `{name}`"),
        };
        self.report(duty, decision, [], "add a pattern for it, or end with `| _ -> …`");
    }

    /// The body may run twice, so it cannot use up what was in hand before the loop.
    fn repeat(&mut self, branch: &Branch, state: &mut State) {
        each_statement(&branch.body, &mut |statement| match &statement.action {
            Action::Assign(var, _) | Action::Call(var, ..) => _ = self.renew(*var, state),
            Action::Build(build) => _ = self.renew(build.target, state),
            _ => {}
        });
        self.forget_constants(branch, state);
        let inside = State { hand: Vec::new(), ..state.clone() };
        state.is_confused |= self.branch(branch, &inside).is_confused;
    }
}

/// The condition of `branch`, if it only compares.
fn pure_condition(branch: &Branch) -> Option<Fact> {
    let compares = branch.binds.is_empty() && branch.tests.iter().all(|it| it.subject.is_none());
    let mut facts: Vec<_> =
        branch.tests.iter().flat_map(|it| Heaplet::of(&it.formula).pure).collect();
    compares.then(|| if facts.len() == 1 { facts.remove(0) } else { Fact::All(facts) })
}
