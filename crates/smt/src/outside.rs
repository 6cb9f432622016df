//! A z3 or cvc5 process.

use std::collections::BTreeMap;
use std::io::Write;
use std::process::{Command, Stdio};
use std::sync::{Mutex, PoisonError};

use logic::Term;
use rsmt2::parse::{ExprParser, ValueParser};
use rsmt2::{SmtConf, SmtRes};

use crate::child::Child;
use crate::{Answer, Budget, Datum, Failure, Script, Solver};

pub(crate) struct Outside {
    command: String,
    process: rsmt2::Solver<Reader>,
    child: Child,
    script: Script,
    budget: Budget,
    in_scope: bool,
}

#[derive(Clone, Copy)]
enum Dialect {
    Z3,
    Cvc5,
}

impl Outside {
    pub fn spawn(command: &str, budget: Budget) -> Result<Self, Failure> {
        let (dialect, limits) = limited(command, budget)?;
        let mut conf;
        match dialect {
            Dialect::Z3 => conf = SmtConf::z3(command),
            Dialect::Cvc5 => {
                conf = SmtConf::cvc4(command);
                conf.models();
                conf.incremental();
            }
        }
        limits.into_iter().for_each(|limit| _ = conf.option(limit));
        let process = conf.spawn(Reader).map_err(|error| broken(command, &error))?;
        Ok(Self {
            command: command.to_owned(),
            process,
            child: Child::newest(),
            script: Script::default(),
            budget,
            in_scope: false,
        })
    }

    fn close_scope(&mut self) {
        if std::mem::take(&mut self.in_scope) {
            self.script.command("(pop 1)");
        }
    }

    fn ask<T>(
        &mut self,
        question: impl FnOnce(&mut rsmt2::Solver<Reader>) -> SmtRes<T>,
    ) -> Result<T, Failure> {
        let answer = self.child.while_at_work(self.budget, || {
            self.process.write_all(self.script.take().as_bytes())?;
            question(&mut self.process)
        })?;
        answer
            .map_err(|error| self.budget.time_left().err().unwrap_or(broken(&self.command, &error)))
    }
}

impl Solver for Outside {
    fn assert(&mut self, formula: Term) {
        self.close_scope();
        self.script.assert(formula);
    }

    fn check(&mut self, assumptions: &[Term]) -> Result<Answer, Failure> {
        self.budget.time_left()?;
        // `rsmt2` does not know that cvc5 takes assumptions, so they go in a scope of their own,
        // which stays open for as long as the model may be read.
        self.close_scope();
        let literals = self.script.spell(assumptions);
        let answer = self.ask(|process| {
            process.push(1)?;
            literals.iter().try_for_each(|literal| process.assert(&**literal))?;
            process.check_sat_or_unk()
        })?;
        self.in_scope = true;
        match answer {
            Some(true) => Ok(Answer::Satisfiable),
            Some(false) => Ok(Answer::Unsatisfiable),
            // Queries are decidable, so only a limit makes a solver stop.
            None => Err(self.budget.explain("resource")),
        }
    }

    fn values(&mut self, terms: &[Term]) -> Result<Vec<Datum>, Failure> {
        if terms.is_empty() {
            return Ok(Vec::new());
        }
        let exprs = self.script.spell(terms);
        let pairs: Vec<((), Datum)> = self.ask(|p| p.get_values(exprs.iter().map(|e| &**e)))?;
        if pairs.len() != terms.len() {
            return Err(Failure::Broken(format!("`{}` gave a partial model", self.command)));
        }
        Ok(pairs.into_iter().map(|(_, value)| value).collect())
    }
}

/// What the program prints for an SMT-LIB script.
pub(crate) fn run(command: &str, script: &str, budget: Budget) -> Result<String, Failure> {
    let (dialect, limits) = limited(command, budget)?;
    let from_input: &[_] = match dialect {
        Dialect::Z3 => &["-smt2", "-in"],
        Dialect::Cvc5 => &["--lang", "smt2"],
    };
    let mut process = Command::new(command);
    process.args(from_input).args(limits);
    process.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null());
    let mut process = process.spawn().map_err(|error| cannot_start(command, &error))?;
    let input = process.stdin.take();
    let (child, printed) = (Child::of(&process), process.stdout.take());
    let output = child.while_at_work(budget, || {
        std::thread::scope(|scope| {
            // A program that stops reading shows it in what it prints.
            scope.spawn(|| input.map(|mut input| input.write_all(script.as_bytes())));
            printed.map_or(Ok(String::new()), std::io::read_to_string)
        })
    });
    _ = process.kill().and_then(|()| process.wait());
    output?.map_err(|error| cannot_start(command, &error))
}

/// The flags that hold a program to its budget. The time limit is for systems where a [`Child`]
/// cannot be ended.
fn limited(command: &str, budget: Budget) -> Result<(Dialect, Vec<String>), Failure> {
    let (left, dialect) = (budget.time_left()?, dialect(command)?);
    let (steps, time) = match dialect {
        Dialect::Z3 => (
            format!("rlimit={}", budget.rlimit.min(u32::MAX.into())),
            left.map(|left| format!("-T:{}", left.as_secs() + 1)),
        ),
        Dialect::Cvc5 => (
            format!("--rlimit-per={}", budget.rlimit),
            left.map(|left| format!("--tlimit={}", left.as_millis() + 1)),
        ),
    };
    Ok((dialect, [steps].into_iter().chain(time).collect()))
}

fn cannot_start(command: &str, error: &std::io::Error) -> Failure {
    Failure::Broken(format!("cannot start the solver `{command}`: {error}"))
}

fn broken(command: &str, error: &rsmt2::errors::Error) -> Failure {
    let said = error.to_string();
    let said = said.lines().next().unwrap_or_default();
    Failure::Broken(format!("the solver `{command}` stopped without an answer ({said})"))
}

/// Asks each program once what it is.
fn dialect(command: &str) -> Result<Dialect, Failure> {
    static KNOWN: Mutex<BTreeMap<String, Dialect>> = Mutex::new(BTreeMap::new());
    let mut known = KNOWN.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some(dialect) = known.get(command) {
        return Ok(*dialect);
    }
    let output = Command::new(command).arg("--version").stdin(Stdio::null()).output();
    let output = output.map_err(|error| cannot_start(command, &error))?;
    let dialect = match String::from_utf8_lossy(&output.stdout).to_lowercase() {
        version if version.contains("cvc5") => Dialect::Cvc5,
        version if version.contains("z3") => Dialect::Z3,
        _ => {
            return Err(Failure::Broken(format!(
                "`{command} --version` names neither z3 nor cvc5"
            )));
        }
    };
    known.insert(command.to_owned(), dialect);
    Ok(dialect)
}

#[derive(Clone, Copy)]
struct Reader;

impl ExprParser<(), (), &str> for Reader {
    fn parse_expr(self, _: &str, (): ()) -> SmtRes<()> {
        Ok(())
    }
}

impl ValueParser<Datum, &str> for Reader {
    fn parse_value(self, text: &str) -> SmtRes<Datum> {
        Ok(Datum::parse(text))
    }
}
