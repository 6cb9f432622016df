//! The commands and flags.

use std::env;
use std::num::{NonZeroU64, NonZeroUsize};
use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use clap::error::ErrorKind;
use clap::{ArgAction, Args, ColorChoice, CommandFactory, Parser, Subcommand, ValueEnum};
use parser::Language;

use super::progress;
use crate::Options;
use crate::files::is_standard_input;

/// Proves that a program spends only the resources it was granted
#[derive(Parser)]
#[command(name = "resverify", version, arg_required_else_help = true)]
#[command(subcommand_negates_reqs = true, args_override_self = true)]
#[command(
    override_usage = "resverify [OPTIONS] <FILE>...\n       resverify <COMMAND> [OPTIONS] <FILE>"
)]
#[command(after_help = "Exit codes: 0 verified, 1 failed, 2 invalid, 3 unknown, 70 internal error")]
struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    check: Check,
    #[command(flatten)]
    style: Style,
}

#[derive(Subcommand)]
pub enum Command {
    /// Verify programs (the default)
    Check(Check),
    /// Execute a program with every run-time check on; needs no proof
    Run(Run),
    /// Verify a program, then print it without managers
    Erase(Erase),
    /// Verify a program, then write a certificate for `resverify-check`
    Certify(Certify),
    /// Print a program in core form
    Lower(Lower),
    /// Show the contracts and invariants that were inferred, or write them into the file
    Infer(Infer),
    /// Rewrite programs in the house style
    Fmt(Fmt),
    /// Explain a code such as `resource` with an example, or list the codes
    Explain(Explain),
    /// Serve an editor over standard input and output
    Lsp(Lsp),
    /// Print a script that completes commands and flags in a shell
    Completions(Completions),
}

#[derive(Args)]
#[command(next_help_heading = "Output")]
pub struct Style {
    /// The form of the report
    #[arg(long, global = true, value_enum, default_value_t = Format::Human)]
    pub format: Format,
    /// When to use colour; `auto` heeds NO_COLOR
    #[arg(long, global = true, value_name = "WHEN", default_value_t = ColorChoice::Auto)]
    pub color: ColorChoice,
    /// Show each phase and its time on standard error; twice for more detail
    #[arg(short, long, global = true, action = ArgAction::Count)]
    pub verbose: u8,
    /// Whether a report has told of `explain` yet.
    #[arg(skip)]
    pub has_helped: AtomicBool,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Format {
    Human,
    Short,
    Json,
    Sarif,
}

impl Format {
    /// Whether one object on standard output tells of all files.
    pub fn is_for_programs(self) -> bool {
        matches!(self, Self::Json | Self::Sarif)
    }
}

#[derive(Args, Default, PartialEq)]
pub struct Check {
    /// Programs, folders of them, or `-` for standard input
    #[arg(required = true, value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// How many objects of a `.shy` program to track at once [default: rising to 16]
    #[arg(long, value_name = "K")]
    pub bound: Option<usize>,
    /// Write an HTML page that steps through the violations of a `.shy` program
    #[arg(long, value_name = "FILE")]
    pub draw: Option<PathBuf>,
    /// Check again whenever a program changes, until interrupted
    #[arg(short, long, conflicts_with_all = ["draw", "dump_smt", "dump_proofs"])]
    pub watch: bool,
    #[command(flatten)]
    pub proof: Proof,
}

#[derive(Args, Default, PartialEq)]
pub struct Proof {
    /// How many functions to verify at once [default: one for each core]
    #[arg(short, long, value_name = "N")]
    jobs: Option<NonZeroUsize>,
    /// The solver's budget for one obligation, in steps
    #[arg(long, value_name = "N")]
    rlimit: Option<NonZeroU64>,
    /// Give up on a file after this long
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    timeout: Option<Duration>,
    /// An outside solver in place of the linked Z3
    #[arg(long, value_name = "z3|cvc5|PATH")]
    solver: Option<String>,
    /// Write each query to this folder as an SMT-LIB script
    #[arg(long, value_name = "DIR")]
    dump_smt: Option<PathBuf>,
    /// Write each query to this folder with the solver's own proof and unsat core
    #[arg(long, value_name = "DIR")]
    dump_proofs: Option<PathBuf>,
    /// Exit with 1 if there is a warning
    #[arg(long)]
    pub deny_warnings: bool,
}

#[derive(Args)]
pub struct Run {
    /// The program, or `-` for standard input
    pub file: PathBuf,
    /// The function to run [default: `main`, else the only entry]
    #[arg(long, value_name = "NAME")]
    pub entry: Option<String>,
    /// Its arguments, as an array
    #[arg(long, value_name = "JSON")]
    pub args: Option<String>,
    /// Who decides on requests
    #[arg(long, value_name = "grant|deny|ask|FILE.toml", default_value = "grant")]
    pub policy: PathBuf,
    /// For each host function, the answers that it gives in turn
    #[arg(long, value_name = "FILE|JSON")]
    pub host: Option<PathBuf>,
    /// What is denied of each request in turn, before the policy takes over
    #[arg(long, value_name = "JSON")]
    pub denials: Option<String>,
    /// Stop after this many calls and loop turns
    #[arg(long, value_name = "N")]
    pub fuel: Option<u64>,
    /// Picture the final heap of a `.shape` program, as SVG or DOT by the name's ending
    #[arg(long, value_name = "FILE")]
    pub draw: Option<PathBuf>,
}

#[derive(Args)]
pub struct Erase {
    /// The program, or `-` for standard input
    pub file: PathBuf,
    /// The language to write
    #[arg(long, value_enum, value_name = "LANGUAGE", default_value_t = Target::Anf)]
    pub to: Target,
    /// Write to this file in place of standard output
    #[arg(short, long, value_name = "OUT")]
    pub output: Option<PathBuf>,
    #[command(flatten)]
    pub proof: Proof,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Target {
    /// Core form, which `run` takes
    Anf,
    /// One module with no dependencies
    Rust,
}

#[derive(Args)]
pub struct Certify {
    /// The program, or `-` for standard input
    pub file: PathBuf,
    /// The file to write, or `-` for standard output
    #[arg(short, long, value_name = "CERT")]
    pub output: PathBuf,
    #[command(flatten)]
    pub proof: Proof,
}

#[derive(Args)]
pub struct Infer {
    /// The program, or `-` for standard input
    pub file: PathBuf,
    /// Insert the clauses, if the program then verifies
    #[arg(long)]
    pub write: bool,
    #[command(flatten)]
    pub proof: Proof,
}

#[derive(Args)]
pub struct Lower {
    /// The program, or `-` for standard input
    pub file: PathBuf,
}

#[derive(Args)]
pub struct Fmt {
    /// Programs, folders of them, or `-` to format standard input to standard output
    #[arg(required = true, value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// Change nothing, and exit with 1 if a file is not formatted
    #[arg(long)]
    pub check: bool,
    /// The language of standard input
    #[arg(long, value_name = "anf|shape|shy", default_value = "anf", value_parser = language)]
    pub language: Language,
}

#[derive(Args)]
pub struct Explain {
    /// What a report has in square brackets
    pub code: Option<String>,
}

#[derive(Args)]
pub struct Completions {
    pub shell: clap_complete::Shell,
}

#[derive(Args)]
pub struct Lsp {
    /// Does nothing: some editors always pass it
    #[arg(long, hide = true)]
    stdio: bool,
    #[command(flatten)]
    pub proof: Proof,
}

pub fn grammar() -> clap::Command {
    Cli::command()
}

/// Reads the command line, or exits with help or with 2.
pub fn parse() -> (Command, Style) {
    let Cli { command, check, style } = Cli::try_parse().unwrap_or_else(|error| {
        // The flags of a misspelt command are not those of `check`.
        match env::args_os().nth(1).and_then(|word| meant_command(word.as_ref())) {
            Some(hint) if error.use_stderr() => refuse(&format!("no such command or file; {hint}")),
            _ => error.exit(),
        }
    });
    let command = match command {
        None => Command::Check(check),
        Some(command) if check == Check::default() => command,
        Some(_) => refuse("the command must come before its files and flags"),
    };
    match &command {
        Command::Check(check)
            if check.watch && check.files.iter().any(|it| is_standard_input(it)) =>
        {
            refuse("`--watch` needs files, and cannot watch standard input")
        }
        Command::Run(_) | Command::Infer(_) | Command::Fmt(_) | Command::Explain(_)
            if style.format == Format::Sarif =>
        {
            refuse("`--format sarif` is for `check`, `erase`, `certify` and `lower`")
        }
        _ => (command, style),
    }
}

fn refuse(message: &str) -> ! {
    grammar().error(ErrorKind::ArgumentConflict, message).exit()
}

/// A hint, if `word` names no file and is nearly a command.
pub fn meant_command(word: &Path) -> Option<String> {
    let word = word.to_str().filter(|text| !text.starts_with('-') && !word.exists())?;
    let grammar = grammar();
    let names = grammar.get_subcommands().map(clap::Command::get_name);
    let meant = match word {
        // What other tools call them.
        "verify" | "prove" => "check",
        "format" => "fmt",
        "watch" => "--watch",
        _ => diagnostics::closest(word, names).filter(|name| *name != word)?,
    };
    Some(format!("did you mean `resverify {meant}`?"))
}

fn language(name: &str) -> Result<Language, &'static str> {
    Language::named(name.as_ref()).ok_or("expected `anf`, `shape` or `shy`")
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    /// Longer than any run, and short enough to add to any clock.
    const LONGEST: f64 = 1e9;
    let seconds = text.parse::<f64>().ok().filter(|seconds| *seconds > 0.0);
    let seconds = seconds.ok_or("expected a number of seconds above 0")?;
    Ok(Duration::from_secs_f64(seconds.min(LONGEST)))
}

impl Check {
    pub fn options(&self) -> Options {
        Options {
            bound: self.bound,
            draw: self.draw.clone(),
            progress: Some(progress::tell),
            ..self.proof.options()
        }
    }
}

impl Proof {
    pub fn options(&self) -> Options {
        let mut options = Options::new();
        options.settings.progress = Some(verify::Progress::new(progress::functions));
        options = self.jobs.into_iter().fold(options, Options::jobs);
        options = self.rlimit.iter().map(|steps| steps.get()).fold(options, Options::rlimit);
        options = self.timeout.into_iter().fold(options, Options::timeout);
        options = self.solver.iter().fold(options, Options::solver);
        options = self.dump_proofs.iter().fold(options, Options::dump_proofs);
        self.dump_smt.iter().fold(options, Options::dump_smt)
    }
}
