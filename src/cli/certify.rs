//! `resverify certify`.

use super::args::{Certify, Style};
use super::{Status, deliver, unless_it_replaces};
use crate::{files, pipeline};

pub fn certify(args: &Certify, style: &Style) -> Status {
    let output = Some(args.output.as_path()).filter(|path| !files::is_standard_input(path));
    let certify = || pipeline::certify(&args.file, &args.proof.options());
    deliver(
        unless_it_replaces(&args.file, output, certify),
        output,
        args.proof.deny_warnings,
        style,
    )
}
