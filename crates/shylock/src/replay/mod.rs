//! Runs what the search found on the concrete semantics, and records it for showing. Nothing here
//! relies on cut points, summaries or automata.

mod machine;

use crate::heap::{NIL, Object, Packer, Reach, Walker};
use crate::ltl::{Truth, evaluate};
use crate::program::{ActId, Action, Point, Program, Property};
use crate::search::Run;
use crate::table::Table;
pub use machine::Machine;

/// How many positions are recorded at each end of a stem or a loop.
const RECORDED: usize = 500;

/// A run that has been replayed.
pub struct Trace {
    pub stem: Vec<Snapshot>,
    /// After its last position, the run goes on as it did after the last one of the stem.
    pub cycle: Vec<Snapshot>,
    pub ending: Ending,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    /// The stem breaks the property, however the run goes on.
    Refuted,
    /// The step after the stem writes to a field of nil.
    NilWrite,
    /// The starting call has ended.
    Ended,
    Blocked,
    Loops,
    /// Each turn of the loop leaves more calls waiting.
    Recurses,
}

/// One position of a run.
#[derive(Clone)]
pub struct Snapshot {
    pub position: usize,
    /// The step that led here; none at the start, and where the state only repeats.
    pub act: Option<ActId>,
    pub procedure: usize,
    pub depth: usize,
    pub variables: Vec<Object>,
    /// The objects in view, with their fields, in the order of their making.
    pub objects: Vec<(Object, Vec<Object>)>,
    /// The values of the property's atoms.
    pub letter: Vec<bool>,
}

/// The trace of `run`, if it is a run of the program and breaks `property`.
pub fn violation(program: &Program, property: &Property, run: &Run) -> Option<Trace> {
    let mut player = Player::new(program, Some(property));
    let stem = player.stem(&run.stem)?;
    let (cycle, ending) = match run.cycle.as_deref() {
        None => (Vec::new(), Ending::Refuted),
        Some([]) => player.stay()?,
        Some(acts) => player.turn(acts)?,
    };
    let letters: Vec<_> = player.word.iter().map(|&id| &player.letters[id][..]).collect();
    let repeat = run.cycle.as_ref().map(|_| run.stem.len() + 1);
    let is_broken = evaluate(&property.formula, &letters, repeat) == Truth::False;
    is_broken.then_some(Trace { stem, cycle, ending })
}

/// The trace of `run`, if it is a run of the program after which `act` writes to a field of nil.
pub fn nil_write(program: &Program, run: &Run, act: ActId) -> Option<Trace> {
    let mut player = Player::new(program, None);
    let stem = player.stem(&run.stem)?;
    let Action::Write { object, .. } = program[act].action else { return None };
    let machine = &mut player.machine;
    let is_fault = machine.enabled().contains(&act) && machine.heap.variables[object] == NIL;
    is_fault.then_some(Trace { stem, cycle: Vec::new(), ending: Ending::NilWrite })
}

struct Player<'p> {
    machine: Machine<'p>,
    property: Option<&'p Property>,
    walker: Walker,
    letters: Table<Vec<bool>>,
    /// The letter of each position so far.
    word: Vec<u32>,
    /// The fewest calls that have been waiting, since this was last set.
    lowest: usize,
    view: Reach,
}

impl<'p> Player<'p> {
    fn new(program: &'p Program, property: Option<&'p Property>) -> Self {
        Self {
            machine: Machine::new(program),
            property,
            walker: Walker::default(),
            letters: Table::default(),
            word: Vec::new(),
            lowest: 0,
            view: Reach::default(),
        }
    }

    fn stem(&mut self, acts: &[ActId]) -> Option<Vec<Snapshot>> {
        let start = self.observe(None, true);
        Some(start.into_iter().chain(self.play(acts)?).collect())
    }

    /// The loop of a run that has no next step.
    fn stay(&mut self) -> Option<(Vec<Snapshot>, Ending)> {
        self.machine.enabled().is_empty().then_some(())?;
        let has_ended = self.machine.point == Point::END;
        let ending = if has_ended { Ending::Ended } else { Ending::Blocked };
        Some((vec![self.observe(None, true)?], ending))
    }

    /// One turn of a loop. It can be repeated for ever if it ends at the same point with the same
    /// heap in view, and has not returned from the call that it began in, since nothing else can
    /// bear on it.
    fn turn(&mut self, acts: &[ActId]) -> Option<(Vec<Snapshot>, Ending)> {
        let head = |it: &Machine| Packer::default().pack(it.point, &it.heap).to_vec();
        let (before, depth) = (head(&self.machine), self.machine.depth());
        self.lowest = depth;
        let cycle = self.play(acts)?;
        let ending = if self.machine.depth() > depth { Ending::Recurses } else { Ending::Loops };
        (self.lowest == depth && head(&self.machine) == before).then_some((cycle, ending))
    }

    fn play(&mut self, acts: &[ActId]) -> Option<Vec<Snapshot>> {
        let mut recorded = Vec::new();
        for (index, &act) in acts.iter().enumerate() {
            self.machine.step(act)?;
            self.lowest = self.lowest.min(self.machine.depth());
            let is_near_an_end = index < RECORDED || acts.len() - index <= RECORDED;
            recorded.extend(self.observe(Some(act), is_near_an_end));
        }
        Some(recorded)
    }

    /// Adds the current state as a position.
    fn observe(&mut self, act: Option<ActId>, record: bool) -> Option<Snapshot> {
        let heap = &self.machine.heap;
        let atoms = self.property.iter().flat_map(|it| &it.atoms).map(|(atom, _)| atom);
        let letter = self.letters.insert(self.walker.letter(atoms, heap)).0;
        self.word.push(letter);
        record.then(|| {
            self.view.of(heap, &heap.variables);
            let with_fields = |&object: &Object| (object, heap.fields_of(object).to_vec());
            let mut objects: Vec<_> = self.view.order.iter().map(with_fields).collect();
            objects.sort();
            Snapshot {
                position: self.word.len() - 1,
                act,
                procedure: self.machine.procedure,
                depth: self.machine.depth(),
                variables: heap.variables.clone(),
                objects,
                letter: self.letters[letter].clone(),
            }
        })
    }
}
