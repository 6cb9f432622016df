//! `resverify erase`.

use std::path::PathBuf;

use clap::{Args, ValueEnum};

use super::args::{Proof, Style};
use super::{Status, deliver, unless_it_replaces};
use crate::{files, pipeline};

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

pub fn erase(args: &Erase, style: &Style) -> Status {
    let output = args.output.as_deref().filter(|path| !files::is_standard_input(path));
    let made = unless_it_replaces(&args.file, output, || match args.to {
        Target::Anf => pipeline::erase(&args.file, &args.proof.options()),
        Target::Rust => pipeline::erase_to_rust(&args.file, &args.proof.options()),
    });
    deliver(made, output, args.proof.deny_warnings, style)
}
