//! The `resverify-check` program.

use std::fs::File;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::Parser;
use diagnostics::{Diagnostic, FileId, STANDARD_INPUT, Sources, printable};

/// Checks, without a solver, that a certificate proves a program safe
#[derive(Parser)]
#[command(name = "resverify-check", version, arg_required_else_help = true)]
#[command(after_help = "Exit codes: 0 proved, 1 not proved, 2 unusable arguments")]
struct Args {
    /// The `.anf` program, or `-` for standard input
    file: PathBuf,
    /// What `resverify certify` wrote for it
    #[arg(value_name = "CERT")]
    certificate: PathBuf,
    /// Refuse a program that declares axioms
    #[arg(long)]
    no_axioms: bool,
}

enum Failure {
    NotProved(String),
    Unusable(String),
}

/// Terms are walked by recursion. Stack that is not used costs nothing.
const STACK_BYTES: usize = 1 << 30;
const INTERNAL_ERROR: u8 = 70;

fn main() -> ExitCode {
    let args = Args::parse();
    let worker = std::thread::Builder::new().stack_size(STACK_BYTES).spawn(move || check(&args));
    let (code, complaint) = match worker.map(|worker| worker.join()) {
        Ok(Ok(Ok(lines))) => {
            // The exit code is the answer, whether or not anyone reads on.
            _ = writeln!(io::stdout(), "{}", lines.join("\n"));
            return ExitCode::SUCCESS;
        }
        Ok(Ok(Err(Failure::NotProved(why)))) => (1, format!("not proved: {why}")),
        Ok(Ok(Err(Failure::Unusable(why)))) => (2, format!("error: {why}")),
        Ok(Err(_)) => (INTERNAL_ERROR, "internal error: this says nothing of the program".into()),
        Err(error) => (INTERNAL_ERROR, format!("internal error: cannot start a thread: {error}")),
    };
    _ = writeln!(io::stderr(), "{}", printable(&complaint));
    ExitCode::from(code)
}

fn check(args: &Args) -> Result<Vec<String>, Failure> {
    let certificate = read(&args.certificate).map_err(|error| {
        let name = args.certificate.display().to_string();
        Failure::Unusable(Diagnostic::io("read", &name, &error).message)
    })?;
    let mut sources = Sources::default();
    let program = load(&args.file, &mut sources)
        .map_err(|fault| vec![*fault])
        .and_then(|file| anf::compile(&mut sources, file))
        .map_err(|errors| no_program(&errors, &sources))?;
    if let Some(axiom) = program.axioms.first().filter(|_| args.no_axioms) {
        let place = sources.place(axiom.span);
        let why = format!("{place}: `--no-axioms` refuses the axiom `{}`", axiom.name);
        return Err(Failure::NotProved(why));
    }
    let proved = proof::check(&program, &certificate).map_err(|refusal| {
        let about = refusal.about.map(|(code, span)| {
            format!(", in the proof of the `{code}` obligation at {}", sources.place(span))
        });
        let (path, about) = (args.certificate.display(), about.unwrap_or_default());
        Failure::NotProved(format!("{path}:{}: {}{about}", refusal.line, refusal.fault))
    })?;
    let verdict = format!("{}: proved", printable(&sources[FileId::default()].path));
    Ok([verdict].into_iter().chain(proof::guarantee(&proved, &sources)).collect())
}

fn load(path: &Path, sources: &mut Sources) -> Result<FileId, Box<Diagnostic>> {
    if path.as_os_str() == "-" {
        sources.read(STANDARD_INPUT, io::stdin())
    } else {
        sources.load(path)
    }
}

/// Stops one byte past the limit, which is enough to be refused.
fn read(path: &Path) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    File::open(path)?.take(proof::limits::BYTES as u64 + 1).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// A file that cannot be read is an unusable argument; one that is no program is not proved safe.
fn no_program(errors: &[Diagnostic], sources: &Sources) -> Failure {
    match errors.first().map(|first| (first.span, first.message.clone())) {
        Some((Some(span), why)) => Failure::NotProved(format!("{}: {why}", sources.place(span))),
        other => Failure::Unusable(other.map(|(_, why)| why).unwrap_or_default()),
    }
}
