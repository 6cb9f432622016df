//! `heap-unbounded`: the way to a cycle that gains cells, and one turn of it.

use anf::FunctionId;
use diagnostics::{Code, Diagnostic, Span};
use infer::{Event, Leak};
use logic::OrderedMap;

use crate::Task;

/// A longer turn is shown by its start, and by the places that it passes.
const MOST_LISTED: usize = 24;

pub(super) fn explain(task: &Task, entry: FunctionId, leak: &Leak) -> Diagnostic {
    let function = &task.program[entry];
    let repeated = leak.cycle.map_or(function.span, place);
    let message = format!(
        "`{}` has no heap bound: a cycle can repeat, and gains cells each time",
        function.name
    );
    let mut labels = OrderedMap::from_iter([(repeated, "this can repeat any number of times")]);
    for &call in &leak.way_in {
        labels.entry(place(call)).or_insert("the way in");
    }
    for &event in &leak.turn {
        let remark = match event {
            Event::Malloc(_) => "allocated in the cycle",
            Event::Free(_) => "freed in the cycle",
            Event::Call(..) | Event::Turn(_) => continue,
        };
        labels.entry(place(event)).or_insert(remark);
    }
    let way_in = [format!("`{}`", function.name)].into_iter().chain(listed(task, &leak.way_in));
    let turn: Vec<_> =
        leak.turn.iter().copied().filter(|it| !matches!(it, Event::Turn(_))).collect();
    let parts = [("the way in", &leak.way_in), ("the cycle", &leak.turn)];
    let trace = parts.into_iter().flat_map(|(part, events)| {
        events.iter().map(move |&event| (place(event), format!("{part}: {}", what(task, event))))
    });
    let diagnostic = Diagnostic::new(Code::HeapUnbounded, repeated, message).with_trace(trace);
    (labels.into_iter().take(2 * MOST_LISTED))
        .fold(diagnostic, |diagnostic, (span, text)| diagnostic.label(span, text))
        .note(format!("the way in: {}", way_in.collect::<Vec<_>>().join(", ")))
        .note(format!("the cycle: {}", listed(task, &turn).collect::<Vec<_>>().join(", ")))
        .hint("free the cell on this path, before the cycle comes round again")
}

fn place(event: Event) -> Span {
    let (Event::Malloc(span) | Event::Free(span) | Event::Call(_, span) | Event::Turn(span)) =
        event;
    span
}

fn what(task: &Task, event: Event) -> String {
    match event {
        Event::Malloc(_) => "malloc".into(),
        Event::Free(_) => "free".into(),
        Event::Call(callee, _) => format!("call of `{}`", task.program[callee].name),
        Event::Turn(_) => "loop".into(),
    }
}

fn listed(task: &Task, events: &[Event]) -> impl Iterator<Item = String> {
    let spell = |&event: &Event| {
        format!("{} on line {}", what(task, event), task.sources.position(place(event)).line)
    };
    let more = (events.len() > MOST_LISTED).then(|| "…".to_owned());
    events.iter().take(MOST_LISTED).map(spell).chain(more)
}
