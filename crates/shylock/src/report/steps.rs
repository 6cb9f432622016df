//! A trace as lines for people and as JSON.

use diagnostics::{Counterexample, Sources, Span};
use serde_json::{Map, Value as Json, json};

use crate::heap::{NIL, Object};
use crate::program::{Action, Program, Property};
use crate::replay::{Snapshot, Trace};

/// How many positions the human report shows at each end of a long stem or loop.
const SHOWN: usize = 12;
/// How many characters of a statement or an atom are quoted.
const QUOTED: usize = 60;

pub struct Steps<'a> {
    pub program: &'a Program,
    pub sources: &'a Sources,
    pub property: Option<&'a Property>,
}

impl Steps<'_> {
    pub fn counterexample(&self, trace: &Trace) -> Counterexample {
        let parts = [("stem", &trace.stem), ("loop", &trace.cycle)];
        let each = parts.iter().flat_map(|(part, all)| all.iter().map(|it| self.json(part, it)));
        let mut values: Vec<_> =
            parts.iter().flat_map(|(part, all)| self.lines(part, all)).collect();
        let width = values.iter().map(|(name, _)| name.chars().count()).max().unwrap_or(0);
        for (name, value) in &mut values {
            *name =
                format!("{name:width$}  {}", if value.starts_with('{') { "heap" } else { "more" });
        }
        Counterexample { confirmed: true, steps: each.collect(), values, ..Default::default() }
    }

    fn lines(&self, part: &str, all: &[Snapshot]) -> Vec<(String, String)> {
        let line = |it: &Snapshot| {
            let place =
                self.span(it).map(|span| format!("line {}: ", self.sources.position(span).line));
            let step = place.unwrap_or_default() + &self.statement(it);
            (format!("{part} {:<3} {step}", it.position), self.heap(it))
        };
        if all.len() <= 2 * SHOWN + 1 {
            return all.iter().map(line).collect();
        }
        let (first, last) = (&all[..SHOWN], &all[all.len() - SHOWN..]);
        let left_out = last[0].position - first[SHOWN - 1].position - 1;
        let gap = (format!("{part} …"), format!("{left_out} steps"));
        first.iter().map(line).chain([gap]).chain(last.iter().map(line)).collect()
    }

    fn span(&self, snapshot: &Snapshot) -> Option<Span> {
        snapshot.act.map(|act| self.program[act].span)
    }

    fn statement(&self, snapshot: &Snapshot) -> String {
        match snapshot.act.map(|act| &self.program[act]) {
            None if snapshot.position == 0 => "(start)".into(),
            None => "(no next step)".into(),
            Some(act) if matches!(act.action, Action::Finish) => "(return)".into(),
            Some(act) => self.quote(act.span),
        }
    }

    fn quote(&self, span: Span) -> String {
        let text = self.sources.quote(span).split_whitespace().collect::<Vec<_>>().join(" ");
        match text.char_indices().nth(QUOTED) {
            Some((end, _)) => format!("{}…", &text[..end]),
            None => text,
        }
    }

    /// As in `{head: #1, #1.next: #2}`, without all that is nil.
    fn heap(&self, snapshot: &Snapshot) -> String {
        let names = self.program.names_in(snapshot.procedure).cloned();
        let variables = names.zip(&snapshot.variables);
        let fields = snapshot.objects.iter().flat_map(|(object, values)| {
            self.program.fields.iter().map(move |field| format!("#{object}.{field}")).zip(values)
        });
        let set = variables.chain(fields).filter(|(_, value)| **value != NIL);
        let entries: Vec<_> = set.map(|(name, value)| format!("{name}: #{value}")).collect();
        format!("{{{}}}", entries.join(", "))
    }

    fn json(&self, part: &str, snapshot: &Snapshot) -> Json {
        let start = self.span(snapshot).map(|span| self.sources.position(span));
        let end = self.span(snapshot).map(|span| self.sources[span.file].position(span.end));
        let objects = snapshot.objects.iter().map(|(object, values)| {
            json!({ "id": object, "fields": pointers(self.program.fields.iter(), values) })
        });
        let atoms = self.property.iter().flat_map(|it| &it.atoms).zip(&snapshot.letter);
        let atoms =
            atoms.map(|((_, span), holds)| json!({ "atom": self.quote(*span), "holds": holds }));
        json!({
            "part": part,
            "position": snapshot.position,
            "line": start.map(|at| at.line),
            "column": start.map(|at| at.column),
            "end_line": end.map(|at| at.line),
            "end_column": end.map(|at| at.column),
            "statement": self.statement(snapshot),
            "procedure": self.program.procedures[snapshot.procedure].name,
            "depth": snapshot.depth,
            "variables": pointers(self.program.names_in(snapshot.procedure), &snapshot.variables),
            "objects": objects.collect::<Json>(),
            "atoms": atoms.collect::<Json>(),
        })
    }
}

fn pointers<'a>(names: impl Iterator<Item = &'a String>, values: &[Object]) -> Map<String, Json> {
    let pointer = |&value: &Object| json!((value != NIL).then_some(value));
    names.cloned().zip(values.iter().map(pointer)).collect()
}
