//! Matches formulas against a heap: left to right, in clause order, with backtracking.
//!
//! All its stacks are vectors, so a long list costs no native recursion.

use diagnostics::Span;

use super::{Heap, Value};
use crate::ir::{Atom, Clause, Fact, Literal, Program, Term, Var};

#[derive(Clone, Debug)]
enum Slot {
    Unbound,
    Bound(Value),
    /// A parameter whose argument has no value yet, by the position of that argument.
    Alias(usize),
}

/// How much of the heap a match has to use.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Extent {
    Part,
    /// All of it. What lies outside is then not dangling, but simply no match.
    Whole,
}

/// Why a match has no answer.
#[derive(Clone, Copy, Debug)]
pub enum Stuck {
    Dangling(Span),
    /// Mode analysis rules this out.
    Unbound(Span),
    OutOfSteps,
}

/// Literals that are still to be matched.
#[derive(Clone, Copy)]
struct Task<'p> {
    literals: &'p [(Literal, Span)],
    /// Where their variables start among the slots.
    base: usize,
    /// What marks a cell as used by the formula that they are part of.
    mark: u64,
    /// The waiting task that comes next.
    then: Option<usize>,
}

/// A call with the clauses that it has not yet tried.
#[derive(Clone, Copy)]
struct Choice<'p> {
    call: &'p Atom,
    span: Span,
    clauses: &'p [Clause],
    caller: Task<'p>,
    /// The lengths of the slots, the waiting tasks and the trail at the call.
    lengths: [usize; 3],
}

enum Undo {
    Unbind(usize),
    /// An address and its earlier mark.
    Unmark(usize, u64),
}

/// Also holds the variables of its user, which those of clauses are stacked on.
pub struct Matcher<'p> {
    program: &'p Program,
    slots: Vec<Slot>,
    waiting: Vec<Task<'p>>,
    choices: Vec<Choice<'p>>,
    trail: Vec<Undo>,
    marks: Vec<u64>,
    last_mark: u64,
    used: usize,
    /// How many literals it has looked at.
    pub steps: u64,
    pub most_steps: u64,
}

impl<'p> Matcher<'p> {
    pub fn new(program: &'p Program) -> Self {
        let (slots, waiting, choices, trail, marks) = Default::default();
        let (last_mark, used, steps, most_steps) = (0, 0, 0, u64::MAX);
        Self { program, slots, waiting, choices, trail, marks, last_mark, used, steps, most_steps }
    }

    /// Makes room for `count` variables, and gives their base.
    pub fn push_variables(&mut self, count: usize) -> usize {
        let base = self.slots.len();
        self.slots.resize(base + count, Slot::Unbound);
        base
    }

    pub fn pop_variables(&mut self, base: usize) {
        self.slots.truncate(base);
    }

    pub fn set(&mut self, base: usize, var: Var, value: Option<Value>) {
        self.slots[base + var.id] = value.map_or(Slot::Unbound, Slot::Bound);
    }

    fn position(&self, base: usize, var: Var) -> usize {
        if let Slot::Alias(position) = self.slots[base + var.id] { position } else { base + var.id }
    }

    fn lookup(&self, base: usize, var: Var) -> Option<Value> {
        match &self.slots[self.position(base, var)] {
            Slot::Bound(value) => Some(value.clone()),
            Slot::Unbound | Slot::Alias(_) => None,
        }
    }

    pub fn value(&self, base: usize, term: &Term) -> Option<Value> {
        term.evaluate(&|var| self.lookup(base, var))
    }

    /// Whether all of `formulas` match, each using no cell twice. If so, their names are bound.
    pub fn matches(
        &mut self,
        formulas: impl DoubleEndedIterator<Item = &'p [(Literal, Span)]>,
        base: usize,
        heap: &Heap,
        extent: Extent,
    ) -> Result<bool, Stuck> {
        self.marks.resize(heap.last_address() + 1, 0);
        let mut then = None;
        for literals in formulas.rev() {
            self.last_mark += 1;
            self.waiting.push(Task { literals, base, mark: self.last_mark, then });
            then = Some(self.waiting.len() - 1);
        }
        let slots = self.slots.len();
        let answer = self.search(Task { literals: &[], base, mark: 0, then }, heap, extent);
        self.slots.truncate(slots);
        self.waiting.clear();
        self.choices.clear();
        self.trail.clear();
        self.used = 0;
        answer
    }

    fn search(&mut self, mut task: Task<'p>, heap: &Heap, extent: Extent) -> Result<bool, Stuck> {
        loop {
            self.steps += 1;
            if self.steps > self.most_steps {
                return Err(Stuck::OutOfSteps);
            }
            let next = match (task.literals.split_first(), task.then) {
                (None, Some(then)) => Some(self.waiting[then]),
                (None, None) if extent == Extent::Part || self.used == heap.live() => {
                    return Ok(true);
                }
                (None, None) => None,
                (Some(((literal, span), literals)), _) => {
                    self.literal(literal, *span, Task { literals, ..task }, heap, extent)?
                }
            };
            task = match next {
                Some(next) => next,
                None => match self.backtrack()? {
                    Some(next) => next,
                    None => return Ok(false),
                },
            };
        }
    }

    /// What to do after `literal`, unless it fails.
    fn literal(
        &mut self,
        literal: &'p Literal,
        span: Span,
        rest: Task<'p>,
        heap: &Heap,
        extent: Extent,
    ) -> Result<Option<Task<'p>>, Stuck> {
        let holds = match literal {
            Literal::Pure(fact) => self.fact(fact, rest.base).ok_or(Stuck::Unbound(span))?,
            Literal::Spatial(cell) if cell.is_cell => match self.cell(cell, span, rest, heap) {
                Err(Stuck::Dangling(_)) if extent == Extent::Whole => false,
                answer => answer?,
            },
            Literal::Spatial(call) => {
                let clauses = &self.program.symbols[call.symbol].clauses;
                let lengths = [self.slots.len(), self.waiting.len(), self.trail.len()];
                return self.enter(Choice { call, span, clauses, caller: rest, lengths });
            }
        };
        Ok(holds.then_some(rest))
    }

    fn fact(&mut self, fact: &Fact, base: usize) -> Option<bool> {
        let Fact::Equal(a, b) = fact else { return fact.evaluate(&|var| self.lookup(base, var)) };
        match self.value(base, a) {
            Some(value) => self.unify(b, value, base),
            None => self.unify(a, self.value(base, b)?, base),
        }
    }

    /// Compares `term` with `value`, or binds it if it is a name without one.
    fn unify(&mut self, term: &Term, value: Value, base: usize) -> Option<bool> {
        if let Some(known) = self.value(base, term) {
            return Some(known == value);
        }
        let position = self.position(base, term.as_var()?);
        self.slots[position] = Slot::Bound(value);
        // Backtracking drops the slots that are younger than the last choice anyway.
        if self.choices.last().is_some_and(|choice| position < choice.lengths[0]) {
            self.trail.push(Undo::Unbind(position));
        }
        Some(true)
    }

    fn cell(&mut self, atom: &Atom, span: Span, task: Task, heap: &Heap) -> Result<bool, Stuck> {
        let pointer = self.value(task.base, &atom.args[0]).ok_or(Stuck::Unbound(span))?;
        if pointer == Value::NULL {
            return Ok(false);
        }
        let address = pointer.as_address().ok_or(Stuck::Dangling(span))?;
        let cell = heap.get(address).ok_or(Stuck::Dangling(span))?;
        if cell.symbol != atom.symbol || self.marks[address] == task.mark {
            return Ok(false);
        }
        let earlier = std::mem::replace(&mut self.marks[address], task.mark);
        self.used += 1;
        if !self.choices.is_empty() {
            self.trail.push(Undo::Unmark(address, earlier));
        }
        for (arg, field) in atom.args[1..].iter().zip(&cell.fields) {
            if !self.unify(arg, field.clone(), task.base).ok_or(Stuck::Unbound(span))? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Starts on the first clause of `choice`, and remembers the others.
    fn enter(&mut self, choice: Choice<'p>) -> Result<Option<Task<'p>>, Stuck> {
        let Some((clause, clauses)) = choice.clauses.split_first() else { return Ok(None) };
        if !clauses.is_empty() {
            self.choices.push(Choice { clauses, ..choice });
        }
        let Choice { call, caller, .. } = choice;
        let base = self.push_variables(clause.locals.len());
        for (index, arg) in call.args.iter().enumerate() {
            self.slots[base + index] = match (self.value(caller.base, arg), arg.as_var()) {
                (Some(value), _) => Slot::Bound(value),
                (None, Some(var)) => Slot::Alias(self.position(caller.base, var)),
                (None, None) => return Err(Stuck::Unbound(choice.span)),
            };
        }
        let mut then = caller.then;
        if !caller.literals.is_empty() {
            self.waiting.push(caller);
            then = Some(self.waiting.len() - 1);
        }
        Ok(Some(Task { literals: &clause.body, base, mark: caller.mark, then }))
    }

    fn backtrack(&mut self) -> Result<Option<Task<'p>>, Stuck> {
        let Some(choice) = self.choices.pop() else { return Ok(None) };
        let [slots, waiting, trail] = choice.lengths;
        for undo in self.trail.drain(trail..).rev() {
            match undo {
                Undo::Unbind(position) => self.slots[position] = Slot::Unbound,
                Undo::Unmark(address, earlier) => {
                    self.marks[address] = earlier;
                    self.used -= 1;
                }
            }
        }
        self.slots.truncate(slots);
        self.waiting.truncate(waiting);
        self.enter(choice)
    }
}
