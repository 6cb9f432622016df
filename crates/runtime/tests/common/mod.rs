//! Runs programs from their text.

use anf::Program;
use diagnostics::{Source, Sources};
use resverify_runtime::{Machine, Options, Outcome, Run, Script, json};

pub struct Compiled {
    pub program: Program,
    pub sources: Sources,
}

pub fn compile(text: &str) -> Compiled {
    let mut sources = Sources::default();
    let file = sources.add(Source::new("test.anf", text));
    let program = anf::compile(&mut sources, file).unwrap_or_else(|errors| panic!("{errors:#?}"));
    Compiled { program, sources }
}

impl Compiled {
    /// Runs `main` on a JSON array of arguments, in 4 MiB.
    pub fn run(&self, args: &str, script: &Script, options: &Options) -> Run {
        let entry = self.program.find("main").expect("a `main`");
        let (main, args) = (&self.program[entry], serde_json::from_str(args).expect("JSON"));
        // The machine itself takes `inf` in any program, which keeps the tests' programs short.
        let lenient = anf::Program { infinity: true, ..self.program.clone() };
        let args = json::decode_tuple(&args, main, &main.params, &lenient).expect("arguments");
        let machine = Machine::new(&self.program).with_memory(4 << 20);
        machine.run(entry, args, &mut script.world(), options)
    }

    /// The results, or the trap with its line.
    pub fn show(&self, run: &Run) -> String {
        match &run.outcome {
            Outcome::Returned(results) => {
                results.iter().map(ToString::to_string).collect::<Vec<_>>().join(", ")
            }
            Outcome::Trapped(trap) => {
                let line = self.sources.position(trap.span).line;
                format!("{} at {line}: {}", trap.code, trap.message)
            }
            Outcome::Refused(_) => "refused".into(),
            Outcome::OutOfFuel => "out of fuel".into(),
        }
    }
}

/// What becomes of `main` when hosts give zeros and all is granted.
pub fn outcome(text: &str, args: &str) -> String {
    let compiled = compile(text);
    compiled.show(&compiled.run(args, &Script::default(), &Options::default()))
}
