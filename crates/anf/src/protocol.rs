//! Protocols: regular expressions over effects.

use std::sync::OnceLock;

use diagnostics::alternatives;

use crate::{Automaton, Program, States};

/// A position in [`Program::effects`]. Effects with one name are one effect.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Effect(pub usize);

/// A position in [`Program::protocols`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ProtocolId(pub usize);

/// Each has at least one word.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Regex {
    Effect(Effect),
    Sequence(Vec<Regex>),
    /// Of two or more.
    Choice(Vec<Regex>),
    /// With `least <= most`.
    Repeat {
        body: Box<Regex>,
        least: usize,
        most: Option<usize>,
    },
}

#[derive(Clone, Debug)]
pub struct Protocol {
    pub regex: Regex,
    automaton: OnceLock<Automaton>,
}

impl Protocol {
    pub fn new(regex: Regex) -> Self {
        Self { regex, automaton: OnceLock::new() }
    }
}

impl Program {
    /// Built at first use.
    pub fn automaton(&self, id: ProtocolId) -> &Automaton {
        let Protocol { regex, automaton } = &self.protocols[id.0];
        automaton.get_or_init(|| Automaton::new(regex))
    }

    /// `effects` as a user would write them in a protocol.
    pub fn spell(&self, effects: &[Effect]) -> String {
        let names: Vec<_> = effects.iter().map(|effect| &*self.effects[effect.0]).collect();
        format!("[{}]", names.join(" "))
    }

    /// What protocol `id` allows next in `states`, in words.
    pub fn expectation(&self, id: ProtocolId, states: &States) -> String {
        let effects = self.automaton(id).expected(states).into_iter();
        let mut options: Vec<_> = effects.map(|it| format!("`{}`", self.effects[it.0])).collect();
        options.extend(states.is_accepting().then(|| "the end".into()));
        alternatives(&options)
    }
}

impl Regex {
    /// Its effects and operators once its counts are written out.
    pub fn size(&self) -> usize {
        match self {
            Self::Effect(_) => 1,
            Self::Sequence(parts) | Self::Choice(parts) => {
                parts.iter().map(Self::size).fold(1, usize::saturating_add)
            }
            Self::Repeat { body, least, most } => {
                body.size().saturating_mul(most.unwrap_or(*least).max(1)).saturating_add(1)
            }
        }
    }
}
