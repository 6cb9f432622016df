//! The compiled module makes the host calls that the interpreter makes, asks the policy the same
//! questions, and ends the same way.

use std::fs;
use std::path::{Path, PathBuf};

use anf::{Body, CallGraph, Function, FunctionId, Program, Role, Type};
use diagnostics::{Code, Sources};
use logic::{Bag, Int, Reference, Value};
use runtime::{Dice, Machine, Options, Outcome, World};

use crate::batch::Batch;
use crate::driver::{driver, public_entries};

const RUNS: usize = 50;

/// Plays the dice, and writes down both what they answer and what they are asked.
struct Recorder<'a, 'p> {
    dice: &'a mut Dice<'p>,
    input: Words,
    log: Words,
    calls: usize,
    last_id: u64,
}

#[derive(Default)]
struct Words {
    text: String,
    /// For the log, the references in it so far.
    seen: Option<Vec<u64>>,
    has_large_integer: bool,
}

impl Words {
    fn say(&mut self, word: impl ToString) {
        self.text += &(word.to_string() + " ");
    }

    fn show(&mut self, value: &Value) {
        match value {
            Value::Unit => {}
            Value::Bool(_) | Value::Ref(Reference { id: 0, .. }) => self.say(value),
            Value::Int(n) => {
                self.has_large_integer |= *n != Int::Inf && n.to_i64().is_none();
                self.say(n);
            }
            Value::Str(text) => self
                .say(text.chars().fold("s".to_owned(), |all, c| format!("{all}.{}", u32::from(c)))),
            Value::Bag(bag) => {
                self.say(bag.iter().count());
                let parts =
                    bag.iter().flat_map(|(name, n)| [Value::str(name), Value::Int(n.clone())]);
                parts.for_each(|part| self.show(&part));
            }
            Value::Array(elements) => {
                self.say(elements.len());
                elements.iter().for_each(|element| self.show(element));
            }
            Value::Ref(Reference { id, class }) => match &mut self.seen {
                None => self.say(class.as_deref().unwrap_or("cell")),
                Some(seen) => {
                    seen.extend((!seen.contains(id)).then_some(*id));
                    let number = seen.iter().take_while(|it| *it != id).count();
                    self.say(format!("#{number}"));
                }
            },
        }
    }
}

impl Recorder<'_, '_> {
    /// Makes each reference a new one, as the driver does.
    fn give(&mut self, values: &mut [Value]) {
        for value in values {
            if let Value::Ref(Reference { id: id @ 1.., .. }) = value {
                self.last_id += 1 << 20;
                *id = self.last_id;
            }
            self.input.show(value);
        }
    }
}

impl World for Recorder<'_, '_> {
    fn answer(&mut self, host: &Function, args: &[Value]) -> Vec<Value> {
        self.calls += 1;
        self.log.say(&host.name);
        args.iter().for_each(|arg| self.log.show(arg));
        let mut answer = self.dice.answer(host, args);
        self.give(&mut answer);
        answer
    }

    fn deny(&mut self, request: &Bag) -> Bag {
        self.calls += 1;
        self.log.say("deny");
        self.log.show(&Value::Bag(request.clone()));
        let denied = self.dice.deny(request);
        self.give(&mut [Value::Bag(denied.clone())]);
        denied
    }
}

/// A line for the driver, and the line that it must print.
struct Case {
    input: String,
    expected: String,
    /// Whether the program works with integers at the machine's limits.
    may_overflow: bool,
    /// Whether the interpreter skipped a clause. The module refuses a term outside its domain.
    may_refuse: bool,
}

fn cases(program: &Program, id: FunctionId) -> Vec<Case> {
    let (machine, entry) = (Machine::new(program), &program[id]);
    let mut dice = Dice::new(program, &CallGraph::new(program), id);
    let case = |number: usize| {
        let mut args = dice.arguments();
        let thrown = args.clone();
        let log = Words { seen: Some(Vec::new()), ..Words::default() };
        let mut world =
            Recorder { dice: &mut dice, input: Words::default(), log, calls: 0, last_id: 0 };
        // The receiver of a method is of its own class, since the interpreter runs no override.
        if let (Some(member), Some(Value::Ref(this))) = (entry.member, args.first_mut()) {
            this.class = Some(program.classes[member.class.0].name.as_str().into());
        }
        world.give(&mut args[usize::from(entry.role() == Some(Role::Constructor))..]);
        // The dice heed no `ensures`, so only a short run of an endless loop stays within it.
        let fuel = Some(if number % 5 == 4 { 6 } else { 1_000 });
        let run = machine.run(id, args, &mut world, &Options { fuel, interpretation: None });
        let Recorder { input, mut log, calls, .. } = world;
        let mut patience = 0;
        match &run.outcome {
            _ if run.assumed && !matches!(run.outcome, Outcome::Returned(_)) => return None,
            Outcome::Returned(results) => {
                log.say("=>");
                let data = results
                    .iter()
                    .zip(&entry.results)
                    .filter(|(_, it)| entry.local(**it).ty != Type::Manager);
                data.for_each(|(result, _)| log.show(result));
                dice.allow(thrown);
            }
            Outcome::Refused(_) => log.say("!Requires"),
            Outcome::OutOfFuel if calls == 0 => return None,
            // A run that may never end is compared up to its last call.
            Outcome::OutOfFuel => {
                log.say("...");
                patience = calls;
            }
            Outcome::Trapped(trap) => log.say(match trap.code {
                Code::Host => "!Ensures",
                Code::Memory => "!Memory",
                Code::Const => "!Const",
                // Only false axioms and unverified programs come here, and erasure keeps no such trap.
                _ => return None,
            }),
        }
        let may_overflow = log.has_large_integer
            || input.text.split(' ').any(|it| it.len() > 9 && it.parse::<i64>().is_ok());
        (!input.has_large_integer).then_some(Case {
            input: format!("{patience} {}", input.text),
            expected: log.text,
            may_overflow,
            may_refuse: run.assumed,
        })
    };
    (0..RUNS).filter_map(case).collect()
}

impl Case {
    fn is_met_by(&self, found: &str) -> bool {
        let stops =
            |error| found.strip_suffix(error).is_some_and(|it| self.expected.starts_with(it));
        found == self.expected
            || (self.may_overflow && stops("!Overflow "))
            || (self.may_refuse && (stops("!Requires ") || stops("!Ensures ")))
    }
}

/// Compiles all the `programs`, which have labels, and gives for each the number of runs that
/// neither trap nor are refused.
pub fn compare(programs: &[(String, Program)], edition: u32) -> Vec<usize> {
    let batch = Batch::new();
    batch.add("wire.rs", include_str!("inputs/wire.rs"));
    let mut main = String::from("#[macro_use] #[allow(unused)] mod wire;\n");
    let (mut entries, mut input, mut all) = (Vec::new(), String::new(), Vec::new());
    for (number, (label, program)) in programs.iter().enumerate() {
        let module = resverify_emit::rust(program);
        batch.add(&format!("m{number}.rs"), &module);
        main += &match number % 2 {
            0 => format!("mod m{number};\n"),
            _ => format!("mod m{number} {{ include!(\"m{number}.rs\"); }}\n"),
        };
        let driver = driver(program, &module);
        main += &format!(
            "#[allow(warnings)] mod d{number} {{ use crate::m{number} as m;\n{driver}}}\n"
        );
        for id in public_entries(program) {
            for case in cases(program, id) {
                input += &format!("{} {}\n", entries.len(), case.input);
                all.push((number, label, &program[id].name, case));
            }
            entries.push(format!("d{number}::run{}", id.0));
        }
    }
    batch.add(
        "main.rs",
        &format!("{main}fn main() {{ wire::serve(&[{}]); }}\n", entries.join(", ")),
    );
    let output = batch.run(&format!("--edition {edition}"), &input);
    assert_eq!(output.lines().count(), all.len());
    let mut whole = vec![0; programs.len()];
    for (found, (number, label, entry, case)) in output.lines().zip(&all) {
        let Case { input, expected, .. } = case;
        assert!(
            case.is_met_by(found),
            "{label}\n{entry} on {input}\nrun:  {expected}\nRust: {found}"
        );
        whole[*number] += usize::from(found.contains("=>") || found.ends_with("... "));
    }
    whole
}

fn verified_under(path: &Path, found: &mut Vec<(String, Program)>) {
    if let Ok(entries) = fs::read_dir(path) {
        let mut paths: Vec<_> = entries.map(|entry| entry.expect("an entry").path()).collect();
        paths.sort();
        paths.iter().for_each(|path| verified_under(path, found));
    } else if path.extension().is_some_and(|ending| ending == "anf")
        && fs::read_to_string(path).is_ok_and(|text| text.contains("// expect: verified"))
    {
        let mut sources = Sources::default();
        let file = sources.load(path).expect("a text");
        found.push((
            path.display().to_string(),
            anf::compile(&mut sources, file).expect("a program"),
        ));
    }
}

/// `CORPUS` names another folder of programs.
#[test]
fn verified_programs_run_as_in_the_interpreter() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
    let usual = ["examples", "tests/programs"].map(|folder| root.join(folder)).into();
    let folders = std::env::var_os("CORPUS").map_or(usual, |folder| vec![PathBuf::from(folder)]);
    let mut programs = Vec::new();
    folders.iter().for_each(|folder| verified_under(folder, &mut programs));
    let whole = compare(&programs, 2024);
    println!("{} programs, {} whole runs", programs.len(), whole.iter().sum::<usize>());
    let has_hosts = |it: &Program| it.functions.iter().any(|it| matches!(it.body, Body::Host));
    let untried = programs.iter().zip(whole).filter(|((_, program), runs)| {
        *runs == 0 && has_hosts(program) && !public_entries(program).is_empty()
    });
    let untried: Vec<_> = untried.map(|((label, _), _)| label).collect();
    assert!(untried.is_empty() && !programs.is_empty(), "{untried:#?}");
}
