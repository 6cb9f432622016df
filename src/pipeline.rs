//! The way of one file through the crates, for the library and the command line alike.

use std::path::Path;
use std::time::Instant;

use anf::Program;
use diagnostics::{Code, Diagnostic, FileId, FileReport, Findings, Sources, Verdict};
use parser::Language;
use verify::Suggestion;

use crate::files::{self, Input};
use crate::worker::in_time;
use crate::{Options, languages};

/// A report on a file, and what was made of the file unless the report stands in the way.
pub struct Made<T> {
    pub report: FileReport,
    pub product: Option<T>,
}

pub fn compile(path: &Path) -> Made<Program> {
    let mut report = FileReport { path: files::name(path), ..FileReport::default() };
    let compiled = front_end(path, &mut report.sources);
    let product = compiled.map_err(|errors| report.findings = errors.into()).ok();
    Made { report, product }
}

fn front_end(path: &Path, sources: &mut Sources) -> Result<Program, Vec<Diagnostic>> {
    let (file, language) = files::load(path, sources).map_err(|fault| vec![*fault])?;
    if language != Language::Anf {
        let refusal = Diagnostic::unplaced(Code::Io, "this command does not take that language");
        return Err(vec![refusal.hint("`check` takes every language, and `run` also `.shape`")]);
    }
    anf::compile(sources, file)
}

pub fn verify(program: &Program, sources: &Sources, options: &Options) -> Findings {
    in_time((program, sources), options, |program, sources, options| {
        verify::verify(program, sources, &options.settings)
    })
    .unwrap_or_else(Findings::from)
}

/// None if the time runs out.
pub fn suggest(program: &Program, sources: &Sources, options: &Options) -> Option<Vec<Suggestion>> {
    in_time((program, sources), options, |program, sources, options| {
        verify::suggest(program, sources, &options.settings)
    })
    .ok()?
}

/// The program, if it is a verified `.anf` program.
fn verified(path: &Path, options: &Options) -> Made<Program> {
    let Made { mut report, product } = compile(path);
    if let Some(program) = &product {
        report.findings = verify(program, &report.sources, options);
    }
    let product = product.filter(|_| report.findings.verdict() == Verdict::Verified);
    Made { report, product }
}

pub fn check(Input { path, fault }: &Input, options: &Options) -> FileReport {
    if let Some(fault) = fault {
        return FileReport::of_fault(files::name(path), fault.clone());
    }
    let name = diagnostics::printable(&files::name(path));
    let _span = tracing::info_span!("file", path = %name).entered();
    let check = match Language::of(path) {
        Some(Language::Shape) => languages::shape::check,
        Some(Language::Shy) => languages::shy::check,
        Some(Language::Anf) | None => return verified(path, options).report,
    };
    let mut report = FileReport { path: files::name(path), ..FileReport::default() };
    report.findings = match report.sources.load(path) {
        Ok(file) => check_text(check, &report.sources, file, options),
        Err(fault) => vec![*fault].into(),
    };
    report
}

/// Holds the `check` of one of the [`languages`] to the time limit.
pub fn check_text(
    check: fn(&Sources, FileId, &Options) -> Findings,
    sources: &Sources,
    file: FileId,
    options: &Options,
) -> Findings {
    in_time((sources, &file), options, move |sources, &file, options| check(sources, file, options))
        .unwrap_or_else(Findings::from)
}

/// Checks each of `inputs` when its report is asked for.
pub fn check_each(inputs: &[Input], options: &Options) -> impl Iterator<Item = FileReport> {
    inputs.iter().zip(1..).map(move |(input, number)| {
        let mut options = options.clone();
        let verify::Settings { dump_smt, dump_proofs, .. } = &mut options.settings;
        for folder in dump_smt.iter_mut().chain(dump_proofs).filter(|_| inputs.len() > 1) {
            // Files may share their own names as well as those of their functions.
            let name = input.path.file_stem().unwrap_or_default();
            folder.push(format!("{number}-{}", name.display()));
        }
        check(input, &options)
    })
}

pub fn erase(path: &Path, options: &Options) -> Made<String> {
    erase_with(|program| anf::print(&emit::erase(program)), path, options)
}

pub fn erase_to_rust(path: &Path, options: &Options) -> Made<String> {
    erase_with(emit::rust, path, options)
}

fn erase_with(print: fn(&Program) -> String, path: &Path, options: &Options) -> Made<String> {
    let Made { report, product } = verified(path, options);
    let _span = tracing::info_span!("erase").entered();
    Made { report, product: product.as_ref().map(print) }
}

pub fn certify(path: &Path, options: &Options) -> Made<String> {
    let Made { mut report, product } = compile(path);
    let product = product.and_then(|program| {
        let (findings, certificate) = in_time((&program, &report.sources), options, certified)
            .unwrap_or_else(|overdue| (overdue.into(), None));
        report.findings = findings;
        certificate
    });
    Made { report, product }
}

fn certified(
    program: &Program,
    sources: &Sources,
    options: &Options,
) -> (Findings, Option<String>) {
    let (start, settings) = (Instant::now(), &options.settings);
    let mut analysis = verify::analyse(program, sources, settings);
    let mut findings = std::mem::take(&mut analysis.findings);
    if findings.verdict() != Verdict::Verified {
        return (findings, None);
    }
    let certificate = certify::certify(program, &analysis, &settings.since(start));
    let certificate = certificate.map_err(|failures| findings.diagnostics.extend(failures)).ok();
    (findings, certificate)
}

pub fn lower(path: &Path) -> Made<String> {
    let Made { report, product } = compile(path);
    Made { report, product: product.as_ref().map(anf::print) }
}
