//! `$s := {…}[root r, …]`: each part of the formula comes out of the hand or is new, and the
//! whole has the variable's shape.

use diagnostics::{Code, Diagnostic, Span};
use rustc_hash::FxHashSet;

use super::explain::Duty;
use super::function::{Checker, State};
use crate::ir::{Atom, Build, Fact, Heaplet, Literal, Sort, SymbolId, Term, Terms, Var};
use crate::prove::{Decision, Sequent};

/// Among this many things in hand, every selection is tried as the source of some predicates.
const POOL: usize = 7;

impl Checker<'_> {
    pub fn build(&mut self, build: &Build, span: Span, state: &mut State) {
        let new: FxHashSet<_> = build.new.iter().map(|(var, _)| self.renew(*var, state)).collect();
        let before = state.clone();
        let is_sound = self.take_parts(build, &new, span, state)
            && self.check_facts(build, &new, &before)
            && self.check_shape(build, &new, span, state);
        state.is_confused |= !is_sound;
        self.renew(build.target, state);
    }

    /// The position in the hand of the struct that is proved to lie at `address`. None if that is
    /// refuted of each, and an error with the reason if it is left open of some.
    pub fn find_cell(
        &self,
        address: &Term,
        symbol: Option<SymbolId>,
        state: &State,
    ) -> Result<Option<usize>, String> {
        let cells = state.hand.iter().enumerate().filter_map(|(position, held)| {
            let fits = symbol.is_none_or(|symbol| symbol == held.atom.symbol);
            Some((position, held.atom.address().filter(|_| fits)?))
        });
        if let Some((position, _)) = cells.clone().find(|(_, other)| *other == address) {
            return Ok(Some(position));
        }
        let mut outcome = Ok(None);
        for (position, other) in cells {
            match self.prover.decide(&self.about_values(Fact::equal(address, other), state)) {
                Decision::Proved => return Ok(Some(position)),
                Decision::Refuted(_) => {}
                Decision::Undecided(reason) => outcome = Err(reason),
            }
        }
        outcome
    }

    /// For when [`Self::find_cell`] cannot tell.
    pub fn doubt_cell(&mut self, span: Span, reason: String, state: &State) {
        let message = "cannot tell whether this struct is in hand";
        let doubt = Diagnostic::new(Code::Undecided, span, message)
            .note(reason)
            .note(format!("in hand: {}", self.explainer.show_atoms(state.atoms())))
            .hint("write its address as the pattern that took it does");
        self.faults.push(doubt);
    }

    /// That `fact` follows from what is known and in hand.
    fn about_values(&self, fact: Fact, state: &State) -> Sequent {
        let hand = Heaplet::from(state.atoms());
        self.sequent(state, hand.clone(), Vec::new(), Heaplet { pure: vec![fact], ..hand })
    }

    /// Takes the structs and predicates of the formula out of the hand, and tells if all are there.
    fn take_parts(
        &mut self,
        build: &Build,
        new: &FxHashSet<Var>,
        span: Span,
        state: &mut State,
    ) -> bool {
        let (whole_hand, mut unused) = (state.atoms(), new.clone());
        let (mut beside, mut derived) = (Vec::new(), Vec::new());
        for (literal, span) in &build.formula {
            let Literal::Spatial(atom) = state.read(literal) else { continue };
            let position = match atom.address() {
                Some(Term::Var(address)) if unused.remove(address) => {
                    beside.push(atom);
                    continue;
                }
                Some(Term::Var(address)) if new.contains(address) => None,
                Some(address) => match self.find_cell(address, Some(atom.symbol), state) {
                    Ok(position) => position,
                    Err(reason) => {
                        self.doubt_cell(*span, reason, state);
                        return false;
                    }
                },
                None => state.hand.iter().position(|held| held.atom == atom),
            };
            match position {
                Some(position) => beside.push(state.hand.remove(position).atom),
                None if atom.is_cell => {
                    let fault = Diagnostic::new(Code::Shape, *span, "this struct is not in hand")
                        .note(format!("in hand: {}", self.explainer.show_atoms(whole_hand)))
                        .note(format!("not yet used: {}", self.explainer.show_atoms(state.atoms())))
                        .hint("take it with a `:[…]` pattern or name a new one in `{…}`, and use it once");
                    self.faults.push(fault);
                    return false;
                }
                None => derived.push((atom, *span)),
            }
        }
        let span = if let [(_, only)] = derived[..] { only } else { span };
        let goal = Heaplet::from(Vec::from_iter(derived.into_iter().map(|(atom, _)| atom)));
        let notes = [
            format!("in hand: {}", self.explainer.show_atoms(whole_hand)),
            format!("not yet used: {}", self.explainer.show_atoms(state.atoms())),
            format!("needed: {}", self.explainer.show(&goal)),
        ];
        let decision = self.derive(&goal, &beside, new, state);
        let duty = Duty {
            code: Code::Shape,
            span,
            refuted: "this names a heaplet that is not in hand".into(),
            question: "the predicates of this formula follow from what is in hand".into(),
        };
        self.report(
            duty,
            decision,
            notes,
            "a predicate must be in hand or follow from what is, and each part is used once",
        )
    }

    /// Takes out of the hand a selection that entails `goal`.
    fn derive(
        &self,
        goal: &Heaplet,
        beside: &[Atom],
        new: &FxHashSet<Var>,
        state: &mut State,
    ) -> Decision {
        if goal.atoms.is_empty() {
            return Decision::Proved;
        }
        let hand = state.atoms();
        let sequent = |chosen: &[usize]| {
            let (mut left, mut frame) = (Heaplet::default(), beside.to_vec());
            for (position, atom) in hand.iter().cloned().enumerate() {
                if chosen.contains(&position) { left.atoms.push(atom) } else { frame.push(atom) }
            }
            with_new_cells(self.sequent(state, left, frame, goal.clone()), new)
        };
        let related = related(goal, &hand, &sequent(&[]).left.pure);
        let pool = if hand.len() <= POOL { (0..hand.len()).collect() } else { related.clone() };
        let mut selections = vec![related, Vec::new()];
        if pool.len() <= POOL {
            let select = |bits: usize| {
                (0..pool.len()).filter(|it| bits >> it & 1 == 1).map(|it| pool[it]).collect()
            };
            selections.extend((1..1 << pool.len()).rev().map(select));
        }
        let too_many = "there are too many things in hand to try every selection";
        let mut failure = (pool.len() > POOL).then(|| Decision::Undecided(too_many.into()));
        for chosen in logic::OrderedSet::from_iter(selections) {
            match (self.prover.decide(&sequent(&chosen)), &failure) {
                (Decision::Proved, _) => {
                    let mut positions = 0..;
                    state.hand.retain(|_| positions.next().is_some_and(|it| !chosen.contains(&it)));
                    return Decision::Proved;
                }
                (Decision::Refuted(_), Some(_)) => {}
                // Each of these has cost a whole search, so the second ends it.
                (doubt @ Decision::Undecided(_), Some(Decision::Undecided(_))) => return doubt,
                (decision, _) => failure = Some(decision),
            }
        }
        failure.unwrap_or(Decision::Undecided(too_many.into()))
    }

    fn check_facts(&mut self, build: &Build, new: &FxHashSet<Var>, before: &State) -> bool {
        let mut cells = before.read(&Heaplet::of(&build.formula)).atoms;
        cells.retain(|atom| {
            atom.address().and_then(Term::as_var).is_some_and(|it| new.contains(&it))
        });
        build.formula.iter().all(|(literal, span)| {
            let Literal::Pure(fact) = before.read(literal) else { return true };
            let sequent = Sequent { frame: cells.clone(), ..self.about_values(fact, before) };
            let note = format!("known: {}", self.explainer.show(&sequent.left));
            let duty = Duty {
                code: Code::Shape,
                span: *span,
                refuted: "this does not follow from what the patterns have established".into(),
                question: "this follows from what the patterns have established".into(),
            };
            let decision = self.prover.decide(&with_new_cells(sequent, new));
            self.report(
                duty,
                decision,
                [note],
                "test it in the pattern, where it is checked as the program runs",
            )
        })
    }

    fn check_shape(
        &mut self,
        build: &Build,
        new: &FxHashSet<Var>,
        span: Span,
        state: &State,
    ) -> bool {
        let built = state.read(&Heaplet::of(&build.formula));
        let goal = Heaplet::from(self.program.atom(build.shape, vec![state.read(&build.root)]));
        let notes = [("built", &built), ("needed", &goal)]
            .map(|(role, formula)| format!("{role}: {}", self.explainer.show(formula)));
        let name = &self.program.symbols[build.shape].name;
        let duty = Duty {
            code: Code::Shape,
            span,
            refuted: format!("what this builds may be no `{name}`"),
            question: format!("what this builds is a `{name}`"),
        };
        let sequent = with_new_cells(self.sequent(state, built, state.atoms(), goal), new);
        let decision = self.prover.decide(&sequent);
        self.report(
            duty,
            decision,
            notes,
            "the formula must describe one whole shape, and nothing else",
        )
    }
}

/// Adds that no pointer from before the statement leads to a `new` cell.
fn with_new_cells(mut sequent: Sequent, new: &FxHashSet<Var>) -> Sequent {
    let pointers = sequent.vars().into_iter().filter(|var| var.sort == Sort::Pointer);
    let (new, old): (Vec<_>, Vec<_>) = pointers.partition(|var| new.contains(var));
    let pairs = new.iter().flat_map(|&new| old.iter().map(move |&old| (new, old)));
    sequent.left.pure.extend(pairs.map(|(new, old)| !Fact::equal(&new.into(), &old.into())));
    sequent
}

/// The positions of the things in hand that the pointers of `goal` lead to.
fn related(goal: &Heaplet, hand: &[Atom], facts: &[Fact]) -> Vec<usize> {
    let mut reached: FxHashSet<Var> = goal.vars().into_iter().collect();
    let is_reached = |reached: &FxHashSet<Var>, atom: &Atom| {
        atom.args.first().and_then(Term::as_var).is_none_or(|root| reached.contains(&root))
    };
    loop {
        let count = reached.len();
        for fact in facts.iter().filter(|fact| matches!(fact, Fact::Equal(..))) {
            if fact.find_var(|var| reached.contains(&var)).is_some() {
                reached.extend(fact.vars());
            }
        }
        for atom in hand {
            if is_reached(&reached, atom) {
                reached.extend(atom.vars());
            }
        }
        if reached.len() == count {
            return (0..hand.len()).filter(|&at| is_reached(&reached, &hand[at])).collect();
        }
    }
}
