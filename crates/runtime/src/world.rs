//! What a program cannot decide by itself: the hosts' answers and the policy's.

use std::collections::BTreeMap;
use std::slice;

use anf::Function;
use diagnostics::Replay;
use logic::{Bag, Value};

use crate::json;

pub trait World {
    /// One value for each of `host`'s results.
    fn answer(&mut self, host: &Function, args: &[Value]) -> Vec<Value>;

    /// What the policy denies of `request`. The machine cuts it down to the request.
    fn deny(&mut self, request: &Bag) -> Bag;
}

/// Answers that are fixed before a run, or recorded in one.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Script {
    /// For each host function that has results, those of each call in turn.
    pub answers: BTreeMap<String, Vec<Vec<Value>>>,
    /// What is denied of each request in turn.
    pub denials: Vec<Bag>,
}

impl Script {
    /// A world that plays the script, and after its end gives zeros and grants everything.
    pub fn world(&self) -> Playback<'_> {
        let answers = self.answers.iter().map(|(host, all)| (host.as_str(), all.iter())).collect();
        Playback { answers, denials: self.denials.iter() }
    }

    /// The script in the form that `resverify run` takes.
    pub fn replay(&self, entry: impl Into<String>) -> Replay {
        let answers = self.answers.iter().filter(|(_, all)| all.iter().any(|one| !one.is_empty()));
        let host = answers
            .map(|(host, all)| (host.clone(), all.iter().map(|a| json::encode_answer(a)).collect()))
            .collect();
        let needed = self.denials.iter().rposition(|bag| !bag.is_empty()).map_or(0, |at| at + 1);
        let denials = self.denials[..needed].iter().map(json::encode_bag).collect();
        Replay { entry: entry.into(), host, denials }
    }
}

/// What is left of a [`Script`].
#[derive(Clone, Debug)]
pub struct Playback<'a> {
    answers: BTreeMap<&'a str, slice::Iter<'a, Vec<Value>>>,
    denials: slice::Iter<'a, Bag>,
}

impl Playback<'_> {
    /// The next denial, unless the script has run out of them.
    pub fn next_denial(&mut self) -> Option<Bag> {
        self.denials.next().cloned()
    }
}

impl World for Playback<'_> {
    fn answer(&mut self, host: &Function, _: &[Value]) -> Vec<Value> {
        let listed = self.answers.get_mut(host.name.as_str()).and_then(Iterator::next).cloned();
        listed.unwrap_or_else(|| host.results.iter().map(|var| Value::zero(var.sort)).collect())
    }

    fn deny(&mut self, _: &Bag) -> Bag {
        self.next_denial().unwrap_or_default()
    }
}
