//! The policy of a TOML file: quotas by name pattern, spent across a run.

use std::collections::BTreeMap;

use diagnostics::typography::{Notation, plain};
use diagnostics::{Code, Diagnostic, FileId, Sources, Span};
use logic::{Bag, Int, Text};
use serde::Deserialize;
use wildmatch::WildMatch;

const FORMAT: &str = "a policy file has `default = \"deny\"` or `\"grant\"`, then `[[quota]]` \
                      tables with a `pattern` and the whole numbers `each` and `total`, from 0 up";

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct PolicyFile {
    #[serde(default)]
    default: Unmatched,
    #[serde(default)]
    quota: Vec<Entry>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a `[[quota]]` table")]
struct Entry {
    pattern: String,
    each: Option<u64>,
    total: Option<u64>,
}

/// What becomes of a resource that no pattern matches.
#[derive(Clone, Copy, Default, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Unmatched {
    #[default]
    Deny,
    Grant,
}

pub struct Quotas {
    quotas: Vec<Quota>,
    unmatched: Unmatched,
}

struct Quota {
    pattern: WildMatch,
    /// What one resource may get in all.
    each: Int,
    /// What is left for all the resources together.
    left: Int,
    granted: BTreeMap<Text, Int>,
}

impl Quotas {
    pub fn parse(sources: &Sources, file: FileId) -> Result<Self, Box<Diagnostic>> {
        let text = sources[file].text();
        let parsed = toml::from_str(text).or_else(|_| toml::from_str(&plain(text, Notation::Toml)));
        let parsed: PolicyFile = parsed.map_err(|error| {
            let span = Span::new(file, error.span().unwrap_or_default());
            let message = error.message().replace("expected u64", "expected a count");
            let code = if message.contains("recursion") { Code::Limit } else { Code::Syntax };
            Diagnostic::new(code, span, message).hint(FORMAT)
        })?;
        let limit = |count: Option<u64>| count.map_or(Int::Inf, Int::from);
        let quotas = parsed.quota.into_iter().map(|entry| Quota {
            pattern: WildMatch::new(&entry.pattern),
            each: limit(entry.each),
            left: limit(entry.total),
            granted: BTreeMap::new(),
        });
        Ok(Self { quotas: quotas.collect(), unmatched: parsed.default })
    }

    /// Grants what the quotas still allow of `request`, and gives the rest.
    pub fn deny(&mut self, request: &Bag) -> Bag {
        let denied = request.iter().map(|(name, wanted)| {
            let first = self.quotas.iter_mut().find(|quota| quota.pattern.matches(name));
            let denied = match (first, self.unmatched) {
                (Some(quota), _) => quota.deny(name, wanted),
                (None, Unmatched::Deny) => wanted.clone(),
                (None, Unmatched::Grant) => Int::ZERO,
            };
            (name.clone(), denied)
        });
        denied.collect()
    }
}

impl Quota {
    fn deny(&mut self, name: &Text, wanted: &Int) -> Int {
        let so_far = self.granted.get(name).unwrap_or(&Int::ZERO).clone();
        let available = self.each.cut_off_sub(&so_far).min(self.left.clone());
        match (wanted, &available) {
            (_, Int::Inf) => Int::ZERO,
            // No finite part of an unlimited request can be granted.
            (Int::Inf, _) => Int::Inf,
            _ => {
                let granted = wanted.min(&available);
                self.left = self.left.cut_off_sub(granted);
                self.granted.insert(name.clone(), &so_far + granted);
                wanted.cut_off_sub(granted)
            }
        }
    }
}
