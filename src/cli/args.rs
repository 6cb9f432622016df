//! The commands and flags.

use std::num::{NonZeroU64, NonZeroUsize};
use std::path::PathBuf;
use std::time::Duration;

use clap::error::ErrorKind;
use clap::{ArgAction, Args, ColorChoice, CommandFactory, Parser, Subcommand, ValueEnum};

use super::erase::Erase;
use crate::Options;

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
    /// Serve an editor over standard input and output
    Lsp(Lsp),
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
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Format {
    Human,
    Short,
    Json,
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
pub struct Lsp {
    /// Does nothing: some editors always pass it
    #[arg(long, hide = true)]
    stdio: bool,
    #[command(flatten)]
    pub proof: Proof,
}

/// Reads the command line, or exits with help or with 2.
pub fn parse() -> (Command, Style) {
    let Cli { command, check, style } = Cli::parse();
    match command {
        None => (Command::Check(check), style),
        Some(command) if check == Check::default() => (command, style),
        Some(_) => {
            let message = "the command must come before its files and flags";
            Cli::command().error(ErrorKind::ArgumentConflict, message).exit()
        }
    }
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    /// Longer than any run, and short enough to add to any clock.
    const LONGEST: f64 = 1e9;
    let seconds = text.parse::<f64>().ok().filter(|seconds| *seconds > 0.0);
    let seconds = seconds.ok_or("expected a number of seconds above 0")?;
    Ok(Duration::from_secs_f64(seconds.min(LONGEST)))
}

impl Proof {
    pub fn options(&self) -> Options {
        let mut options = Options::new();
        options = self.jobs.into_iter().fold(options, Options::jobs);
        options = self.rlimit.iter().map(|steps| steps.get()).fold(options, Options::rlimit);
        options = self.timeout.into_iter().fold(options, Options::timeout);
        options = self.solver.iter().fold(options, Options::solver);
        options = self.dump_proofs.iter().fold(options, Options::dump_proofs);
        self.dump_smt.iter().fold(options, Options::dump_smt)
    }
}
