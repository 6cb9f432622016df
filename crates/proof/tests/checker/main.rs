//! The checker, on certificates that are written out here and on those of earlier releases.

mod annotations;
mod golden;
mod hostile;
mod program;
mod rules;
mod soundness;
mod support;
mod tables;
