//! Who calls whom among the routines, and what each needs for that.

use super::tree::{Expr, Kind, Routine, RoutineId, Stmt, each_statement};

/// What a routine, or any that it calls, uses.
#[derive(Clone, Copy, Default)]
pub struct Needs {
    pub host: bool,
    /// Whether there is recursion that no loop stands for.
    pub stack: bool,
    pub cells: bool,
}

impl Needs {
    fn or(self, other: Self) -> Self {
        let (host, stack) = (self.host || other.host, self.stack || other.stack);
        Self { host, stack, cells: self.cells || other.cells }
    }
}

pub struct Calls {
    pub callees: Vec<Vec<RoutineId>>,
    pub needs: Vec<Needs>,
    /// Whether a routine has a call that waits for results and may lead back to it.
    pub recurses: Vec<bool>,
    /// Callees before their callers.
    pub order: Vec<RoutineId>,
}

impl Calls {
    pub fn new(routines: &mut [Routine]) -> Self {
        let own: Vec<_> = routines.iter_mut().map(Own::new).collect();
        let callees: Vec<_> =
            own.iter().map(|it| [&it.called[..], &it.jumped_to].concat()).collect();
        let (mut needs, mut recurses) = (vec![Needs::default(); own.len()], vec![false; own.len()]);
        let cycles = cycles(&callees);
        for cycle in &cycles {
            let mut shared = Needs::default();
            for &id in cycle {
                recurses[id] = own[id].called.iter().any(|it| cycle.binary_search(it).is_ok());
                let itself = Needs { stack: recurses[id], ..own[id].needs };
                shared = callees[id].iter().fold(shared.or(itself), |all, &it| all.or(needs[it]));
            }
            cycle.iter().for_each(|&id| needs[id] = shared);
        }
        Self { callees, needs, recurses, order: cycles.concat() }
    }

    /// For each routine, whether `roots` lead to it.
    pub fn reached(&self, mut roots: Vec<RoutineId>) -> Vec<bool> {
        let mut reached = vec![false; self.callees.len()];
        while let Some(id) = roots.pop() {
            if !std::mem::replace(&mut reached[id], true) {
                roots.extend(&self.callees[id]);
            }
        }
        reached
    }
}

/// What the text of one routine shows.
#[derive(Default)]
struct Own {
    called: Vec<RoutineId>,
    jumped_to: Vec<RoutineId>,
    needs: Needs,
}

impl Own {
    fn new(routine: &mut Routine) -> Self {
        let mut own = Self::default();
        own.needs.host = routine.host.is_some();
        each_statement(&mut routine.body, &mut |statement| match statement {
            Stmt::Jump(call) => {
                own.jumped_to.extend(call.callee());
                call.args.iter().for_each(|arg| own.note(arg));
            }
            other => other.parts().0.iter().for_each(|value| own.note(value)),
        });
        own
    }

    fn note(&mut self, value: &Expr) {
        value.each_part(&mut |part| match part.kind {
            Kind::Call(callee) => self.called.push(callee),
            Kind::Request => self.needs.host = true,
            Kind::Cell(_) => self.needs.cells = true,
            _ => {}
        });
    }
}

/// [`anf::cycles`], from the routines that each one leads to.
pub fn cycles(edges: &[Vec<RoutineId>]) -> Vec<Vec<RoutineId>> {
    let pairs =
        edges.iter().enumerate().flat_map(|(from, all)| all.iter().map(move |&to| (from, to)));
    anf::cycles(edges.len(), pairs)
}
