//! Words the decisions that are not proofs.

use diagnostics::{Code, Counterexample, Diagnostic, Span};
use rustc_hash::FxHashMap;

use crate::ir::{Atom, Heaplet, Printer, Program, Sort, Var};
use crate::prove::{Decision, Witness};

/// What must hold: the code and the words for when it does not, and when that is left open.
pub struct Duty {
    pub code: Code,
    pub span: Span,
    pub refuted: String,
    /// To follow "cannot tell whether".
    pub question: String,
}

/// Knows what the user calls the prover's variables.
pub struct Explainer<'p> {
    program: &'p Program,
    names: FxHashMap<usize, &'p str>,
    /// Whether the matcher's word settles a fault. In a function it takes a run from the entry.
    confirms: bool,
}

impl<'p> Explainer<'p> {
    pub fn new(program: &'p Program, confirms: bool) -> Self {
        Self { program, names: FxHashMap::default(), confirms }
    }

    pub fn name(&mut self, var: Var, name: &'p str) -> Var {
        self.names.insert(var.id, name);
        var
    }

    fn name_of(&self, var: Var) -> String {
        self.names.get(&var.id).map_or("root", |name| name).to_owned()
    }

    pub fn show(&self, heaplet: &Heaplet) -> String {
        Printer { program: self.program, name_of: &|var| self.name_of(var) }.heaplet(heaplet)
    }

    pub fn show_atoms(&self, atoms: Vec<Atom>) -> String {
        self.show(&atoms.into())
    }

    pub fn show_cases(&self, cases: &[Heaplet]) -> String {
        cases.iter().map(|case| self.show(case)).collect::<Vec<_>>().join("; ")
    }

    /// None if the duty is done.
    pub fn fault(&self, duty: Duty, decision: Decision) -> Option<Diagnostic> {
        match decision {
            Decision::Proved => None,
            Decision::Undecided(reason) => {
                let message = format!("cannot tell whether {}", duty.question);
                Some(Diagnostic::new(Code::Undecided, duty.span, message).note(reason))
            }
            Decision::Refuted(witness) => {
                let mut fault = Diagnostic::new(duty.code, duty.span, duty.refuted);
                fault.notes.extend(self.drawn(&witness));
                for rival in witness.rivals.iter().flatten() {
                    let cells: Vec<_> = rival.iter().map(|address| format!("#{address}")).collect();
                    fault.notes.push(format!("one match has the cells {{{}}}", cells.join(", ")));
                }
                Some(fault.with_counterexample(self.counterexample(&witness)))
            }
        }
    }

    fn counterexample(&self, witness: &Witness) -> Counterexample {
        let named =
            witness.values.iter().map(|(var, it)| (self.name_of(*var), it.shown_as(var.sort)));
        let cells =
            witness.heap.iter().map(|(at, cell)| (format!("#{at}"), cell.shown(self.program)));
        let values = named.filter(|(name, _)| name != "_").chain(cells).collect();
        Counterexample { confirmed: self.confirms, values, ..Counterexample::default() }
    }

    /// The heap as chains of arrows, as in `x → [#1 cell] → [#2 cell] → null`.
    fn drawn(&self, witness: &Witness) -> Vec<String> {
        const LINES: usize = 12;
        let heap = &witness.heap;
        let named = witness.values.iter().filter(|(var, _)| var.sort == Sort::Pointer);
        let named =
            named.filter_map(|(var, value)| Some((self.name_of(*var), value.as_address()?)));
        let mut starts: Vec<_> = named.filter(|(_, at)| heap.get(*at).is_some()).collect();
        starts.reverse();
        let (mut drawn, mut lines) = (Vec::new(), Vec::new());
        while let Some((mut line, mut at)) = starts.pop().filter(|_| lines.len() < LINES) {
            if drawn.contains(&at) && !line.starts_with('#') {
                continue;
            }
            while let Some(cell) = heap.get(at).filter(|_| !drawn.contains(&at)) {
                drawn.push(at);
                line += &format!(" → [#{at} {}]", self.program.symbols[cell.symbol].name);
                let mut targets: Vec<_> = cell.targets(self.program).collect();
                let next = targets.pop().unwrap_or(0);
                starts.extend(targets.into_iter().map(|target| (format!("#{at}"), target)));
                at = next;
            }
            lines.push(match heap.get(at) {
                _ if at == 0 => format!("heap: {line} → null"),
                Some(_) => format!("heap: {line} → #{at}"),
                None => format!("heap: {line} → #{at}, which is outside"),
            });
        }
        lines.extend((heap.live() == 0).then(|| "heap: empty".into()));
        lines
    }
}
