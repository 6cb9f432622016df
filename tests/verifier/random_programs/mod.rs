//! Random programs, right and wrong, against the interpreter.

mod program;

use anf::{Function, Program};
use diagnostics::{Diagnostic, Findings, Source, Sources, Verdict};
use fastrand::Rng;
use logic::{Bag, Sort, Value};
use runtime::{Machine, Options, Outcome, Run, Script, World, json};

use crate::setting;

const FUEL: Options = Options { fuel: Some(10_000), interpretation: None };

fn compile(text: &str) -> (Program, Sources) {
    let mut sources = Sources::default();
    let file = sources.add(Source::new("random.anf", text));
    let program =
        anf::compile(&mut sources, file).unwrap_or_else(|errors| panic!("{text}\n{errors:#?}"));
    (program, sources)
}

fn check(text: &str) -> (Program, Findings) {
    let (program, sources) = compile(text);
    let findings = verify::verify(&program, &sources, &verify::Settings::default());
    (program, findings)
}

/// Hosts that keep their contracts, and a policy that grants all, nothing, or any part.
struct Chance {
    rng: Rng,
    policy: u8,
}

impl World for Chance {
    fn answer(&mut self, host: &Function, args: &[Value]) -> Vec<Value> {
        match (host.name.as_str(), args) {
            ("coin", _) => vec![Value::Bool(self.rng.bool())],
            ("pick", [most]) if self.rng.bool() => vec![most.clone()],
            ("pick", _) => vec![Value::int(0)],
            _ => Vec::new(),
        }
    }

    fn deny(&mut self, request: &Bag) -> Bag {
        match self.policy {
            0 => request.clone(),
            1 => request.iter().map(|(name, _)| (name.clone(), self.rng.u8(..2).into())).collect(),
            _ => Bag::default(),
        }
    }
}

fn argument(sort: Sort, rng: &mut Rng) -> Value {
    let name = |rng: &mut Rng| ["a", "b", "c"][rng.usize(..3)];
    match sort {
        Sort::Int => Value::int(rng.i32(-1..5)),
        Sort::Bag => Value::Bag((0..9).map(|_| (name(rng).into(), rng.u8(..9).into())).collect()),
        Sort::Array(_) => Value::array((0..rng.usize(..5)).map(|_| Value::str(name(rng)))),
        _ => Value::str(name(rng)),
    }
}

/// Runs on random inputs, each with its arguments.
fn runs(program: &Program, name: &str, rng: &mut Rng) -> Vec<(Vec<Value>, Run)> {
    let (machine, entry) = (Machine::new(program), program.find(name).expect("a function"));
    let run = |_| {
        let args: Vec<_> =
            program[entry].params.iter().map(|param| argument(param.sort, rng)).collect();
        let mut world = Chance { rng: rng.fork(), policy: rng.u8(..5) };
        (args.clone(), machine.run(entry, args, &mut world, &FUEL))
    };
    (0..150).map(run).collect()
}

fn never_traps_and_erases_faithfully(program: &Program, text: &str, rng: &mut Rng) {
    let (erased, _) = compile(&anf::print(&emit::erase(program)));
    let (machine, main) = (Machine::new(&erased), erased.find("main").expect("a main"));
    for (args, run) in runs(program, "main", rng) {
        assert!(!matches!(run.outcome, Outcome::Trapped(_)), "{text}\non {args:?}: {run:?}");
        let again = machine.run(main, args.clone(), &mut run.script.world(), &FUEL);
        assert_eq!(again.events, run.events, "{text}\non {args:?}");
        assert_eq!(again.script.denials, run.script.denials, "{text}\non {args:?}");
    }
}

/// In a program that fails elsewhere, a verified function with a contract has no trap of its own.
fn verified_items_hold(program: &Program, findings: &Findings, text: &str, rng: &mut Rng) {
    let is_verified = |id| {
        findings
            .items
            .iter()
            .any(|item| item.name == program[id].name && item.verdict == Verdict::Verified)
    };
    let specified =
        program.function_ids().filter(|&id| is_verified(id) && program[id].has_written_contract());
    for id in specified {
        for (args, run) in runs(program, &program[id].name, rng) {
            let is_own = matches!(&run.outcome, Outcome::Trapped(trap) if trap.function == id && trap.calls.is_empty());
            let trusts_a_faulty_one =
                findings.diagnostics.iter().any(|found| found.item.as_deref() != Some("main"));
            assert!(!is_own || trusts_a_faulty_one, "{text}\non {args:?}: {run:?}");
        }
    }
}

/// Whether the diagnostic has a confirmed counterexample, which then must replay from its JSON.
fn replays(program: &Program, diagnostic: &Diagnostic, text: &str) -> bool {
    let Some(found) = diagnostic.counterexample.as_ref().filter(|found| found.confirmed) else {
        return false;
    };
    let replay = found.replay.as_ref().expect("a replay");
    let entry = program.find(&replay.entry).expect("an entry");
    let decode = |(json, param): (_, &logic::Var)| {
        json::decode(json, param.sort, false).expect("an argument")
    };
    let args = found.args.iter().zip(&program[entry].params).map(decode).collect();
    let mut script = Script::default();
    for (name, answers) in &replay.host {
        let host = &program[program.find(name).expect("a host")];
        let decode = |answer| json::decode_answer(answer, host, program).expect("an answer");
        script
            .answers
            .insert(name.clone(), answers.as_array().expect("a list").iter().map(decode).collect());
    }
    script
        .denials
        .extend(replay.denials.iter().map(|bag| json::decode_bag(bag, false).expect("a denial")));
    let run = Machine::new(program).run(entry, args, &mut script.world(), &Options::default());
    let Outcome::Trapped(trap) = &run.outcome else { panic!("{text}\n{diagnostic:#?}\n{run:?}") };
    assert_eq!((trap.code, Some(trap.span)), (diagnostic.code, diagnostic.span), "{text}");
    true
}

#[test]
fn verdicts_agree_with_runs() {
    let count = setting("PROGRAMS", 30);
    let (mut verified, mut confirmed, mut unknown) = (0, 0, 0);
    for seed in (setting("SEED", 0)..).take(count as usize) {
        let mut rng = Rng::with_seed(seed);
        let text = format!("// seed {seed}{}", program::generate(&mut rng));
        let (program, findings) = check(&text);
        match findings.verdict() {
            Verdict::Verified => {
                never_traps_and_erases_faithfully(&program, &text, &mut rng);
                verified += 1;
            }
            Verdict::Unknown => {
                println!("unknown: {text}");
                unknown += 1;
            }
            _ => verified_items_hold(&program, &findings, &text, &mut rng),
        }
        let replayed = findings.diagnostics.iter().filter(|found| replays(&program, found, &text));
        confirmed += u64::from(replayed.count() > 0);
        assert_eq!(check(&anf::print(&program)).1.items, findings.items, "lowered:\n{text}");
    }
    println!(
        "of {count}: {verified} verified, {confirmed} with a confirmed fault, {unknown} unknown"
    );
    assert!(verified * 5 >= count && confirmed * 5 >= count && unknown * 10 <= count);
}
