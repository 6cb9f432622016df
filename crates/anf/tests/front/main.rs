//! The front end, from text to core language and back.

mod cells;
mod classes;
mod imports;
mod limits;
mod linearity;
mod lowering;
mod printing;
mod robustness;
mod support;
mod syntax;
mod types;
