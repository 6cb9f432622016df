//! Drops the guesses that a run refutes. A few dozen runs cost less than one solver call, and
//! leave the solver little but true guesses. None that could be proved is lost.
//!
//! The program is run with a call of a made-up host function wherever guesses fall due.

use std::collections::BTreeSet;

use anf::{Atom, Block, Body, Callee, Clause, ExitKind, Function, FunctionId, Program};
use anf::{Statement, StatementKind};
use effects::Annotated;
use logic::{Bag, Evaluator, OrderedSet, SpecFn, Stuck, Term, Value, Var};
use runtime::{Dice, Machine, Options, Outcome, World};
use rustc_hash::FxHashSet;

use crate::inductive::{Readers, is_guess};

const TRIALS: usize = 120;
const FUEL: usize = 200;
const FUEL_PER_CHECKPOINT: usize = 32;
const RUN_BYTES: usize = 1 << 20;
/// A place that has been passed this often without news has little more to tell.
const MOST_QUIET_VISITS: usize = 150;
/// A root is given up once this many runs in a row have used all their fuel and tested no guess.
const MOST_IDLE_RUNS: usize = 16;

/// Guesses that fall due together.
struct Checkpoint {
    owner: FunctionId,
    /// The variables whose values the host function is given.
    vars: Vec<Var>,
    standing: Vec<Term>,
    quiet_visits: usize,
}

pub(crate) fn drop_refuted(
    annotated: &mut Annotated,
    guessed: &BTreeSet<FunctionId>,
    is_late: &dyn Fn() -> bool,
) {
    // A call for which only some overrides count their cells has no count to run on with.
    let program = annotated.program();
    let is_uneven = |all: &Vec<FunctionId>| {
        all.iter().any(|&id| program[id].results.len() != program[all[0]].results.len())
    };
    if guessed.is_empty() || program.dispatches.iter().any(is_uneven) {
        return;
    }
    let _span = tracing::info_span!("observe").entered();
    let (watched, mut checkpoints) = with_checkpoints(annotated.program(), guessed);
    let machine = Machine::new(&watched).unrecorded().with_memory(RUN_BYTES);
    let mut refuted = FxHashSet::default();
    let fuels = fuels(annotated, &checkpoints);
    let readers = Readers::new(annotated).of(guessed).into_iter();
    for root in readers.filter(|&id| annotated.answers_for_all(id) && !is_late()) {
        let dice = Dice::new(annotated.program(), annotated.calls(), root);
        let options = Options { fuel: Some(fuels[root.0] as u64), interpretation: None };
        let mut observer = Observer {
            dice,
            specs: &watched.specs,
            checkpoints: &mut checkpoints,
            broken: Vec::new(),
            has_input: !program[root].params.is_empty(),
            has_tested: false,
        };
        let mut idle_runs = 0;
        for _ in (0..TRIALS).take_while(|_| !is_late()) {
            let args = observer.dice.arguments();
            let run = machine.run(root, args.clone(), &mut observer, &options);
            let broken = std::mem::take(&mut observer.broken);
            // A run that may have broken an assumption shows nothing.
            if !run.assumed && !matches!(run.outcome, Outcome::Refused(_)) {
                observer.dice.allow(args);
                for (at, formula) in broken {
                    observer.checkpoints[at].standing.retain(|&each| each != formula);
                    refuted.insert((observer.checkpoints[at].owner, formula));
                }
            }
            let is_idle =
                !std::mem::take(&mut observer.has_tested) && run.outcome == Outcome::OutOfFuel;
            idle_runs = if is_idle { idle_runs + 1 } else { 0 };
            if !observer.has_input || idle_runs == MOST_IDLE_RUNS {
                break;
            }
        }
    }
    for &owner in guessed {
        annotated.retain_inferred(owner, |clause| !refuted.contains(&(owner, clause.formula)));
    }
}

/// For each function, enough to get to the end of the longest that it reaches.
fn fuels(annotated: &Annotated, checkpoints: &[Checkpoint]) -> Vec<usize> {
    let functions = &annotated.program().functions;
    let mut fuels: Vec<_> = functions.iter().map(|function| function.locals.len()).collect();
    checkpoints.iter().for_each(|each| fuels[each.owner.0] += FUEL_PER_CHECKPOINT);
    for &id in annotated.calls().cycles().iter().flatten() {
        let below = annotated.calls().callees(id).iter().map(|callee| fuels[callee.0]);
        fuels[id.0] = below.fold(fuels[id.0].max(FUEL), usize::max);
    }
    fuels
}

struct Observer<'a> {
    dice: Dice<'a>,
    specs: &'a [SpecFn],
    checkpoints: &'a mut [Checkpoint],
    /// What this run has refuted, by checkpoint.
    broken: Vec<(usize, Term)>,
    /// Whether the dice have had a say. If not, every run is the same.
    has_input: bool,
    /// Whether this run has come to a checkpoint that is not yet quiet.
    has_tested: bool,
}

impl World for Observer<'_> {
    fn answer(&mut self, host: &Function, args: &[Value]) -> Vec<Value> {
        let Ok(at) = host.name.parse::<usize>() else {
            self.has_input |= !host.results.is_empty();
            return self.dice.answer(host, args);
        };
        let checkpoint = &mut self.checkpoints[at];
        if checkpoint.quiet_visits < MOST_QUIET_VISITS {
            self.has_tested = true;
            let value_of =
                |var| Some(args[checkpoint.vars.iter().position(|&each| each == var)?].clone());
            let mut evaluator = Evaluator::new(self.specs, &value_of);
            let is_broken = |formula: &Term| {
                matches!(evaluator.holds(*formula), Ok(false) | Err(Stuck::OutsideDomain))
            };
            let before = self.broken.len();
            self.broken.extend(
                checkpoint.standing.iter().copied().filter(is_broken).map(|formula| (at, formula)),
            );
            checkpoint.quiet_visits =
                if self.broken.len() == before { checkpoint.quiet_visits + 1 } else { 0 };
        }
        Vec::new()
    }

    fn deny(&mut self, request: &Bag) -> Bag {
        self.has_input = true;
        self.dice.deny(request)
    }
}

fn with_checkpoints(
    program: &Program,
    guessed: &BTreeSet<FunctionId>,
) -> (Program, Vec<Checkpoint>) {
    let mut planter = Planter { original: program, hosts: Vec::new(), checkpoints: Vec::new() };
    let mut watched = program.clone();
    // The program counts its cells itself.
    watched.functions.iter_mut().for_each(|function| function.live = None);
    for &id in guessed {
        if let Body::Code(body) = &mut watched.functions[id.0].body {
            planter.block(id, body);
            body.statements.splice(0..0, planter.call(id, &program[id].requires, &[]));
        }
    }
    watched.functions.extend(planter.hosts);
    (watched, planter.checkpoints)
}

struct Planter<'a> {
    original: &'a Program,
    hosts: Vec<Function>,
    checkpoints: Vec<Checkpoint>,
}

impl Planter<'_> {
    fn block(&mut self, owner: FunctionId, block: &mut Block) {
        for statement in &mut block.statements {
            match &mut statement.kind {
                StatementKind::Join { body, .. } => self.block(owner, body),
                StatementKind::Loop(repeat) => {
                    self.block(owner, &mut repeat.body);
                    repeat.body.statements.splice(0..0, self.call(owner, &repeat.invariants, &[]));
                }
                StatementKind::Call { .. } | StatementKind::Assert(_) => {}
            }
        }
        match &mut block.exit.kind {
            ExitKind::Return(results) => {
                block.statements.extend(self.call(owner, &self.original[owner].ensures, results))
            }
            ExitKind::If { then, otherwise, .. } => {
                self.block(owner, then);
                self.block(owner, otherwise);
            }
            ExitKind::Leave(_) | ExitKind::Continue(_) => {}
        }
    }

    /// The call that reports the variables of the guesses among `clauses`, if there are any.
    fn call(
        &mut self,
        owner: FunctionId,
        clauses: &[Clause],
        results: &[Atom],
    ) -> Option<Statement> {
        let function = &self.original[owner];
        let guesses = clauses.iter().filter(|clause| is_guess(clause));
        let standing: Vec<_> = guesses.map(|clause| clause.formula).collect();
        standing.first()?;
        let vars: OrderedSet<_> = standing.iter().flat_map(|formula| formula.vars()).collect();
        let vars: Vec<_> = vars.into_iter().collect();
        let atom = |var: &Var| {
            function
                .results
                .iter()
                .position(|each| each == var)
                .map_or(Atom::Var(*var), |at| results[at])
        };
        let args = vars.iter().map(atom).collect();

        let callee = Callee::Function(FunctionId(self.original.functions.len() + self.hosts.len()));
        self.hosts.push(Function {
            // No name in a program starts with a digit.
            name: self.checkpoints.len().to_string(),
            span: function.span,
            public: false,
            member: None,
            locals: vars.iter().map(|&var| function.local(var).clone()).collect(),
            params: vars.iter().enumerate().map(|(id, var)| Var { id, ..*var }).collect(),
            results: Vec::new(),
            requires: Vec::new(),
            ensures: Vec::new(),
            heap: Vec::new(),
            live: None,
            emits: Vec::new(),
            clause_site: function.clause_site,
            body: Body::Host,
        });
        self.checkpoints.push(Checkpoint { owner, vars, standing, quiet_visits: 0 });
        Some(Statement {
            kind: StatementKind::Call { binds: Vec::new(), callee, args },
            span: function.span,
        })
    }
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;

    use diagnostics::{Source, Sources};

    use super::*;

    /// How many runs a function gets that calls itself for ever unless `test` holds.
    fn runs(test: &str) -> usize {
        let text = format!(
            "pub fn f(a: int[]) -> (b: int[]) {{ if {test} {{ return a; }} return f(a); }}"
        );
        let mut sources = Sources::default();
        let file = sources.add(Source::new("test.anf", text));
        let program = anf::compile(&mut sources, file).expect("a valid program");
        let candidates = crate::guess::candidates(&program, &BTreeSet::new(), &|| false);
        let mut annotated = Annotated::new(candidates, BTreeSet::new());
        // The time is asked once for the root, and once for each run.
        let asked = Cell::new(0);
        let is_late = || {
            asked.update(|count| count + 1);
            false
        };
        drop_refuted(&mut annotated, &program.function_ids().collect(), &is_late);
        asked.get() - 1
    }

    #[test]
    fn runs_that_get_to_no_guess_are_given_up() {
        assert_eq!(runs("len(a) > 99"), MOST_IDLE_RUNS);
        assert_eq!(runs("len(a) > 0"), TRIALS);
    }
}
