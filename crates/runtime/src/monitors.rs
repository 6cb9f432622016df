//! Follows what is done to each object in a scope, as the machine of Tan, Ou and Walker,
//! *Enforcing Resource Usage Protocols via Scoped Methods*, does; but it checks at every effect.

use std::collections::HashMap;

use anf::{Effect, Emits, Program, ProtocolId, States};
use diagnostics::{Code, Span};

use crate::outcome::{Checked, Fault};

pub struct Monitors<'p> {
    program: &'p Program,
    /// For each object in a scope: its permit, then the `emits` of the calls under way.
    scopes: HashMap<u64, Vec<Monitor>>,
    /// The object of each `emits` clause of the calls under way.
    promised: Vec<u64>,
}

struct Monitor {
    protocol: ProtocolId,
    states: States,
    rule: Rule,
    /// How many nested calls it stands for, so that recursion does not make effects dearer.
    calls: usize,
}

#[derive(Clone, Copy, PartialEq)]
enum Rule {
    /// That of the scope which starts here.
    Permit(Span),
    Emits(Span),
}

impl<'p> Monitors<'p> {
    pub fn new(program: &'p Program) -> Self {
        Self { program, scopes: HashMap::new(), promised: Vec::new() }
    }

    /// About how many values' worth of memory it holds.
    pub fn size(&self) -> usize {
        let monitors = self.scopes.values().flatten();
        self.promised.len() + monitors.map(|it| 3 + it.states.as_slice().len() / 4).sum::<usize>()
    }

    /// Puts an argument of the entry in a scope that permits anything.
    pub fn assume_scope(&mut self, object: u64) {
        self.scopes.entry(object).or_default();
    }

    pub fn check_unscoped(&self, object: u64) -> Checked {
        if self.scopes.contains_key(&object) {
            return Err(Fault::new(Code::NestedScope, "the object is in a scope already"));
        }
        Ok(())
    }

    pub fn open(&mut self, object: u64, permit: ProtocolId, span: Span) -> Checked {
        self.check_unscoped(object)?;
        self.scopes.insert(object, vec![self.monitor(permit, Rule::Permit(span))]);
        Ok(())
    }

    pub fn close(&mut self, object: u64) -> Checked {
        let monitors = self.scopes.remove(&object).unwrap_or_default();
        monitors.iter().try_for_each(|monitor| monitor.check_end(self.program))
    }

    /// Holds a call to `clause` until [`Self::settle`]. Nothing is done to null.
    pub fn promise(&mut self, object: u64, clause: &Emits) -> Checked {
        self.promised.push(object);
        let monitor = self.monitor(clause.protocol, Rule::Emits(clause.span));
        match self.scopes.get_mut(&object) {
            Some(monitors) => monitors.push(monitor),
            None if object == 0 => {}
            None => {
                let message = "the callee `emits` on an object that is in no scope";
                return Err(Fault::against(clause.span, Code::NoScope, message));
            }
        }
        Ok(())
    }

    /// Ends the latest promise.
    pub fn settle(&mut self) -> Checked {
        let monitors = self.promised.pop().and_then(|object| self.scopes.get_mut(&object));
        let Some(monitors) = monitors else { return Ok(()) };
        if let Some(monitor) = monitors.last_mut() {
            monitor.check_end(self.program)?;
            monitor.calls -= 1;
        }
        monitors.pop_if(|monitor| monitor.calls == 0);
        Ok(())
    }

    pub fn emit(&mut self, object: u64, effect: Effect) -> Checked {
        let (program, name) = (self.program, &self.program.effects[effect.0]);
        let Some(monitors) = self.scopes.get_mut(&object) else {
            let message = format!("the effect `{name}` is on an object that is in no scope");
            return Err(Fault::new(Code::NoScope, message));
        };
        for monitor in monitors.iter_mut().rev() {
            let after = program.automaton(monitor.protocol).after(&monitor.states, effect);
            monitor.states = after.ok_or_else(|| monitor.fault(program, &format!("`{name}`")))?;
        }
        monitors.dedup_by(|inner, outer| {
            let alike = inner.rule == outer.rule && inner.states == outer.states;
            outer.calls += if alike { inner.calls } else { 0 };
            alike
        });
        Ok(())
    }

    fn monitor(&self, protocol: ProtocolId, rule: Rule) -> Monitor {
        Monitor { protocol, states: self.program.automaton(protocol).start(), rule, calls: 1 }
    }
}

impl Monitor {
    fn check_end(&self, program: &Program) -> Checked {
        if self.states.is_accepting() { Ok(()) } else { Err(self.fault(program, "the end")) }
    }

    fn fault(&self, program: &Program, found: &str) -> Box<Fault> {
        let (rule, span) = match self.rule {
            Rule::Permit(span) => ("the permit", span),
            Rule::Emits(span) => ("the `emits` clause", span),
        };
        let expected = program.expectation(self.protocol, &self.states);
        Fault::against(span, Code::Protocol, format!("{rule} expects {expected} here, not {found}"))
    }
}
