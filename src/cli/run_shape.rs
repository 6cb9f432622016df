//! `resverify run` on a `.shape` file.

use super::Status;
use super::args::{Run, Style};
use crate::pipeline;

pub fn run(flags: &Run, style: &Style) -> Status {
    super::run::refuse(&pipeline::compile(&flags.file).report, style)
}
