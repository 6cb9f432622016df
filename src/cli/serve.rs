//! `resverify lsp`

use diagnostics::{FileId, Findings, Sources};
use lsp::{Checker, Program};
use verify::{Settings, Suggestion};

use super::args::Lsp;
use crate::languages::{shape, shy};
use crate::{Options, pipeline};

pub fn serve(args: &Lsp) -> u8 {
    lsp::serve(args.proof.options().settings, Checker { verify, suggest })
}

fn verify(program: &Program, sources: &Sources, settings: Settings) -> Findings {
    let (file, options) = (FileId::default(), &Options { settings, ..Options::new() });
    match program {
        Program::Anf(program) => pipeline::verify(program, sources, options),
        Program::Shape => pipeline::check_text(shape::check, sources, file, options),
        Program::Shy => pipeline::check_text(shy::check, sources, file, options),
    }
}

fn suggest(program: &anf::Program, sources: &Sources, settings: Settings) -> Vec<Suggestion> {
    pipeline::suggest(program, sources, &Options { settings, ..Options::new() }).unwrap_or_default()
}
