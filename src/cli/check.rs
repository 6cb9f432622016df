//! `resverify check`

use diagnostics::FileReport;

use super::args::{self, Check, Style};
use super::progress::Bar;
use super::terminal::{Stream, Unwritable};
use super::{Status, exit_code};
use crate::files::{self, Input};
use crate::pipeline;

pub fn check(args: &Check, style: &Style) -> Status {
    let inputs = misspelt_command(args).map_or_else(|| files::expand(&args.files), |it| vec![it]);
    let reports = check_each(&inputs, args, style)?;
    style.print_whole(Stream::Out, &reports)?;
    Ok(exit_code(&reports, args.proof.deny_warnings))
}

fn check_each(
    inputs: &[Input],
    args: &Check,
    style: &Style,
) -> Result<Vec<FileReport>, Unwritable> {
    let (options, bar) = (args.options(), Bar::start(inputs.len(), style));
    let announced = inputs.iter().enumerate().map(|(done, next)| bar.file(done, &next.path));
    let reports = announced.zip(pipeline::check_each(inputs, &options));
    reports.map(|((), report)| style.print_part(&report).map(|()| report)).collect()
}

/// `chek` in `resverify chek a.anf`, which is taken for a file.
fn misspelt_command(args: &Check) -> Option<Input> {
    let word = args.files.first()?;
    let hint = args::meant_command(word)?;
    let fault = files::language(word).err()?;
    Some(Input { path: word.clone(), fault: Some(fault.hint(hint)) })
}
