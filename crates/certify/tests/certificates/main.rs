//! Certificates for generated programs, and what becomes of them when they are tampered with.

mod long;
mod mutation;
mod random;
mod support;
