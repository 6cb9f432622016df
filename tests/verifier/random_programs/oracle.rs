//! What a verdict promises, held against runs of the program.

use std::num::NonZeroUsize;

use anf::{Body, CallGraph, Function, FunctionId, Program, Type};
use diagnostics::{Code, Diagnostic, Findings, Source, Sources, Verdict};
use fastrand::Rng;
use logic::{Bag, Evaluator, OrderedSet, Value, Var};
use runtime::{Dice, Machine, Options, Outcome, Run, Script, World, json};
use verify::Settings;

/// Much of the usual budget would go on the few programs that stay `unknown`.
const RLIMIT: u64 = 200_000;
const RUNS: usize = 120;
const FUEL: Options = Options { fuel: Some(1_000), interpretation: None };
/// The traps that no verdict speaks of.
const UNPROVED: [Code; 4] = [Code::Memory, Code::Const, Code::Host, Code::Limit];

#[derive(Debug, Default)]
pub struct Counts {
    /// Each with a certificate that the checker accepts.
    pub verified: u64,
    /// Failed, with a counterexample that replays.
    pub confirmed: u64,
    pub unconfirmed: u64,
    pub unknown: u64,
    /// Runs of verified functions, and those of them that came to their end.
    pub runs: u64,
    pub returned: u64,
}

pub struct Case {
    program: Program,
    sources: Sources,
}

impl Case {
    pub fn new(text: &str) -> Result<Self, Vec<Diagnostic>> {
        let mut sources = Sources::default();
        let file = sources.add(Source::new("random.anf", text));
        Ok(Self { program: anf::compile(&mut sources, file)?, sources })
    }

    /// A run cannot tell whether the axioms are true, nor take a meaning for an uninterpreted
    /// function, under which a lemma may be refuted.
    pub fn can_be_run(&self) -> bool {
        let Program { axioms, specs, functions, .. } = &self.program;
        let has_lemma = functions.iter().any(|it| matches!(it.body, Body::Lemma));
        axioms.is_empty() && !(has_lemma && specs.iter().any(|spec| spec.body.is_none()))
    }

    /// Panics where the verifier is wrong. A `thorough` look also verifies the core form.
    pub fn examine(&self, thorough: bool, rng: &mut Rng, counts: &mut Counts) -> Verdict {
        let program = &self.program;
        let settings =
            Settings { rlimit: RLIMIT, jobs: NonZeroUsize::new(1), ..Settings::default() };
        let analysis = verify::analyse(program, &self.sources, &settings);
        let (findings, verdict) = (&analysis.findings, analysis.findings.verdict());
        let erased = (verdict == Verdict::Verified).then(|| printed(&emit::erase(program)).program);
        let calls = CallGraph::new(program);
        for id in program.function_ids().filter(|&id| is_vouched(program, &calls, findings, id)) {
            for (args, run) in runs(program, &calls, id, rng) {
                keeps_its_promise(&program[id], findings, &args, &run);
                counts.runs += u64::from(!matches!(run.outcome, Outcome::Refused(_)));
                if matches!(run.outcome, Outcome::Returned(_)) {
                    erased.iter().for_each(|it| erases_faithfully(&program[id], it, &args, &run));
                    counts.returned += 1;
                }
            }
        }
        let replayed = findings.diagnostics.iter().filter(|found| replays(program, found)).count();
        *match verdict {
            Verdict::Verified => &mut counts.verified,
            Verdict::Unknown => &mut counts.unknown,
            _ if replayed > 0 => &mut counts.confirmed,
            _ => &mut counts.unconfirmed,
        } += 1;
        // What only just fits into the small budget need not do so a second time.
        let settings = Settings { jobs: settings.jobs, ..Settings::default() };
        if verdict == Verdict::Verified {
            // It has the checker accept what it gives.
            certify::certify(program, &analysis, &settings).expect("a certificate");
        }
        if thorough && verdict != Verdict::Unknown {
            let core = printed(program);
            let again = verify::verify(&core.program, &core.sources, &settings);
            assert_eq!(again.verdict(), verdict, "in core form");
        }
        verdict
    }
}

fn printed(program: &Program) -> Case {
    Case::new(&anf::print(program)).expect("a printed program compiles")
}

/// Whether `id` is said to be safe on all that its `requires` allows, with all that it calls.
fn is_vouched(program: &Program, calls: &CallGraph, findings: &Findings, id: FunctionId) -> bool {
    let function = &program[id];
    let is_specified = function.has_written_contract() && function.code().is_some();
    let is_root = calls.is_entry(id) || is_specified || matches!(function.body, Body::Lemma);
    let (mut reached, mut next) = (OrderedSet::from_iter([id]), 0);
    while let Some(&caller) = reached.get_index(next) {
        reached.extend(calls.callees(caller));
        next += 1;
    }
    let mut doubted = findings.items.iter().filter(|item| item.verdict != Verdict::Verified);
    is_root
        && function.member.is_none()
        && !matches!(function.body, Body::Host)
        && !doubted.any(|item| reached.iter().any(|&it| program[it].item() == item.name))
}

/// Hosts that try to keep their contracts, and a policy that is the same all through a run.
struct Chance<'a> {
    program: &'a Program,
    dice: Dice<'a>,
    rng: Rng,
    /// How many of eight tosses come up heads.
    heads: u8,
    grants_all: bool,
}

impl World for Chance<'_> {
    fn answer(&mut self, host: &Function, args: &[Value]) -> Vec<Value> {
        let mut results = Vec::new();
        for _ in 0..30 {
            results = self.dice.answer(host, args);
            if let [Value::Bool(toss)] = &mut results[..] {
                *toss = self.rng.u8(..8) < self.heads;
            }
            let named = || host.params.iter().zip(args).chain(host.results.iter().zip(&results));
            let value_of = |var: Var| Some(named().find(|(it, _)| **it == var)?.1.clone());
            let mut evaluator = Evaluator::new(&self.program.specs, &value_of);
            if host.ensures.iter().all(|clause| evaluator.holds(clause.formula) != Ok(false)) {
                break;
            }
        }
        results
    }

    fn deny(&mut self, request: &Bag) -> Bag {
        if self.grants_all { Bag::default() } else { self.dice.deny(request) }
    }
}

fn runs(
    program: &Program,
    calls: &CallGraph,
    id: FunctionId,
    rng: &mut Rng,
) -> Vec<(Vec<Value>, Run)> {
    let (machine, dice) =
        (Machine::new(program).with_memory(1 << 20), Dice::new(program, calls, id));
    let mut world = Chance { program, dice, rng: rng.fork(), heads: 0, grants_all: false };
    let run = |_| {
        (world.heads, world.grants_all) = (rng.u8(1..8), rng.bool());
        let args = world.dice.arguments();
        let run = machine.run(id, args.clone(), &mut world, &FUEL);
        if !matches!(run.outcome, Outcome::Refused(_)) {
            world.dice.allow(args.clone());
        }
        (args, run)
    };
    // A few endless runs tell as much as many.
    let mut endless = 0;
    let is_worth_it = |(_, run): &(_, Run)| {
        endless += u8::from(run.outcome == Outcome::OutOfFuel);
        endless <= 10
    };
    (0..RUNS).map(run).take_while(is_worth_it).collect()
}

fn keeps_its_promise(function: &Function, findings: &Findings, args: &[Value], run: &Run) {
    let name = function.item();
    if let Outcome::Trapped(trap) = &run.outcome {
        assert!(run.assumed || UNPROVED.contains(&trap.code), "`{name}` on {args:?}: {trap:?}");
    }
    let bound = findings.heap_bounds.get(name).and_then(|bound| bound.as_u64());
    let is_within = bound.is_none_or(|bound| run.peak <= bound);
    assert!(run.assumed || is_within, "`{name}` on {args:?} holds {} cells", run.peak);
}

fn erases_faithfully(function: &Function, erased: &Program, args: &[Value], run: &Run) {
    if function.code().is_none() {
        return;
    }
    let id = erased.find(&function.name).expect("the function");
    let kept =
        function.params.iter().zip(args).filter(|it| function.local(*it.0).ty != Type::Manager);
    let kept = kept.map(|(_, arg)| arg.clone()).collect();
    let again = Machine::new(erased).run(id, kept, &mut run.script.world(), &FUEL);
    assert_eq!(again.events, run.events, "erased `{}` on {args:?}", function.name);
    assert_eq!((again.script.denials, again.peak), (run.script.denials.clone(), run.peak));
}

/// Whether the diagnostic has a confirmed run, which then must replay from its JSON.
fn replays(program: &Program, diagnostic: &Diagnostic) -> bool {
    let Some(found) = diagnostic.counterexample.as_ref().filter(|found| found.confirmed) else {
        return false;
    };
    let name = found.replay.as_ref().map(|it| &it.entry).or(diagnostic.item.as_ref());
    let entry = program.find(name.expect("an item")).expect("an entry");
    let (function, replay) = (&program[entry], found.replay.clone().unwrap_or_default());
    let args = json::decode_tuple(&found.args.clone().into(), function, &function.params, program);
    let mut script = Script::default();
    for (name, answers) in &replay.host {
        let host = &program[program.find(name).expect("a host")];
        let decode = |answer| json::decode_answer(answer, host, program).expect("an answer");
        let answers = answers.as_array().expect("a list").iter().map(decode).collect();
        script.answers.insert(name.clone(), answers);
    }
    let decode = |bag| json::decode_bag(bag, program.infinity).expect("a denial");
    script.denials.extend(replay.denials.iter().map(decode));
    let options = Options { fuel: Some(1_000_000), ..FUEL };
    let run =
        Machine::new(program).run(entry, args.expect("arguments"), &mut script.world(), &options);
    let Outcome::Trapped(trap) = &run.outcome else { panic!("{diagnostic:#?}\n{:?}", run.outcome) };
    let is_there = diagnostic.span == Some(trap.span) || diagnostic.span == trap.clause;
    assert!(trap.code == diagnostic.code && is_there, "{diagnostic:#?}\n{trap:?}");
    true
}
