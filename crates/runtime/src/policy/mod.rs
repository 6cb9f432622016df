//! Policies: who decides what a request is granted.

mod ask;
mod quotas;

use std::io::{stderr, stdin};

use logic::Bag;

pub use quotas::Quotas;

pub enum Policy {
    Grant,
    Deny,
    /// Asks on standard error, and reads the answers from standard input.
    Ask,
    Quotas(Quotas),
}

impl Policy {
    /// The part of `request` that is denied.
    pub fn deny(&mut self, request: &Bag) -> Bag {
        match self {
            Self::Grant => Bag::default(),
            Self::Deny => request.clone(),
            Self::Ask => ask::deny(request, stdin().lock(), stderr()),
            Self::Quotas(quotas) => quotas.deny(request),
        }
    }
}
