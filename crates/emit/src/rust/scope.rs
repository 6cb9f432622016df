//! The names of one routine's variables, while it is printed.

use std::collections::{BTreeMap, BTreeSet};

use super::names;
use super::plan::Plan;
use super::tree::{Expr, Local, RoutineId, Ty, Variable};

pub struct Scope<'a> {
    pub plan: &'a Plan<'a>,
    pub variables: &'a [Variable],
    /// The path to the routines, with its `::`.
    pub path: &'static str,
    /// The routines that no variable may hide.
    called: BTreeSet<&'a str>,
    names: Vec<String>,
    /// How many mentions of each variable are still to be printed. After the last, another
    /// variable may shadow it.
    mentions: Vec<usize>,
    holders: BTreeMap<String, Local>,
}

impl<'a> Scope<'a> {
    pub fn new(
        plan: &'a Plan<'a>,
        variables: &'a [Variable],
        callees: &[RoutineId],
        mentions: Vec<usize>,
    ) -> Self {
        let called = callees.iter().map(|&id| &*plan.names.routines[id]).collect();
        let names = vec![String::new(); variables.len()];
        Self { plan, variables, path: "", called, names, mentions, holders: BTreeMap::new() }
    }

    /// Names a variable that comes into scope.
    pub fn declare(&mut self, id: Local) -> String {
        let Variable { name, ty, .. } = &self.variables[id];
        let usual = if *ty == Ty::Int { "n" } else { "value" };
        let mut wanted = self.plan.speller.borrow_mut().spell(name.as_deref().unwrap_or(usual));
        if self.mentions[id] == 0 {
            // Nothing reads it, but two in one pattern must still differ.
            self.mentions[id] = 1;
            if !wanted.starts_with('_') {
                wanted.insert(0, '_');
            }
        }
        let is_free = |name: &String| {
            self.holders.get(name).is_none_or(|&holder| self.mentions[holder] == 0)
                && !self.called.contains(&**name)
        };
        self.names[id] =
            names::candidates(&wanted, names::VARIABLES).find(is_free).unwrap_or_default();
        self.holders.insert(self.names[id].clone(), id);
        self.names[id].clone()
    }

    pub fn mention(&mut self, id: Local) -> String {
        self.mentions[id] = self.mentions[id].saturating_sub(1);
        self.names[id].clone()
    }

    /// Counts the reads in `value` among the `mentions`.
    pub fn count(mentions: &mut [usize], value: &Expr) {
        value.each_part(&mut |part| part.as_var().into_iter().for_each(|id| mentions[id] += 1));
    }
}
