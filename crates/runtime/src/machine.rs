//! The stack machine of Aspinall, Maier and Stark, *Safety Guarantees from Explicit Resource
//! Management*, with joins, loops and written clauses.

use std::mem::replace;
use std::slice;

use anf::{Builtin, CallGraph, Function, FunctionId, Keys, Program};
use diagnostics::Span;
use logic::{Bag, Interpretation, Value, Var};

use crate::clauses::{Checker, Passed, look_up};
use crate::code::{Action, Address, Call, Code, Moment, Operand, Position, Register, Start};
use crate::memory::{self, Before, CELL, Meter};
use crate::objects::id_of;
use crate::outcome::{Checked, Fault};
use crate::store::Store;
use crate::{Event, Outcome, Run, Script, World, builtins, flatten};

/// How many call sites a trap lists.
const TRAIL: usize = 40;
/// How long a cycle of tail calls may be for its repeated `ensures` checks to be merged.
const TAIL_CYCLE: usize = 8;

/// A program that is ready to run, any number of times and on any number of threads.
pub struct Machine<'p> {
    program: &'p Program,
    code: Code<'p>,
    /// For each function, the parameters that are in a scope when a run starts with it.
    scoped: Vec<Vec<usize>>,
    memory: usize,
    recording: bool,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Options<'a> {
    /// How many calls (of functions and host functions) and loop turns the entry may make.
    pub fuel: Option<u64>,
    /// A meaning for the uninterpreted functions in clauses.
    pub interpretation: Option<&'a Interpretation>,
}

impl<'p> Machine<'p> {
    pub fn new(program: &'p Program) -> Self {
        let calls = CallGraph::new(program);
        Self {
            program,
            code: flatten::flatten(program, &calls),
            scoped: scoped_parameters(program, &calls),
            memory: memory::DEFAULT_LIMIT,
            recording: true,
        }
    }

    /// Sets about how many bytes a run may hold before it traps with `limit`.
    pub fn with_memory(self, bytes: usize) -> Self {
        Self { memory: bytes, ..self }
    }

    /// Leaves [`Run::events`] and [`Run::script`] empty, so that a run can go on for ever.
    pub fn unrecorded(self) -> Self {
        Self { recording: false, ..self }
    }

    /// Runs `entry`, or evaluates it if it is a lemma, on one well-sorted value per parameter.
    pub fn run(
        &self,
        entry: FunctionId,
        args: Vec<Value>,
        world: &mut dyn World,
        options: &Options,
    ) -> Run {
        let mut state = State {
            machine: self,
            checker: Checker { specs: &self.program.specs, interpretation: options.interpretation },
            world,
            fuel: options.fuel,
            store: Store::new(self.program),
            meter: Meter::new(self.memory),
            registers: vec![Value::Unit; self.code.registers[entry.0]],
            in_hand: args,
            frames: Vec::new(),
            saved: Vec::new(),
            trail: Vec::new(),
            events: Vec::new(),
            script: Script::default(),
            assumed: false,
        };
        let outcome = state.run(entry);
        let State { events, script, assumed, store, .. } = state;
        Run { outcome, events, script, assumed, peak: store.cells.peak() }
    }
}

/// An entry has its `emits` to say so. Any other function is taken to be called as it needs.
fn scoped_parameters(program: &Program, calls: &CallGraph) -> Vec<Vec<usize>> {
    if program.classes.is_empty() {
        return vec![Vec::new(); program.functions.len()];
    }
    let keys = Keys::new(program, calls);
    let of_function = |id: FunctionId| {
        let is_needed = |at| !calls.is_entry(id) && keys.of_parameter(id, at).emits;
        let is_scoped = |&at: &usize| program[id].emits_on(at).is_some() || is_needed(at);
        (0..program[id].params.len()).filter(is_scoped).collect()
    };
    program.function_ids().map(of_function).collect()
}

struct State<'a> {
    machine: &'a Machine<'a>,
    checker: Checker<'a>,
    world: &'a mut dyn World,
    fuel: Option<u64>,
    store: Store<'a>,
    meter: Meter,
    registers: Vec<Value>,
    /// Arguments and results on their way between registers.
    in_hand: Vec<Value>,
    frames: Vec<Frame<'a>>,
    /// The saved registers of all the frames.
    saved: Vec<Value>,
    trail: Vec<Span>,
    events: Vec<Event>,
    script: Script,
    assumed: bool,
}

/// A caller that waits for results.
struct Frame<'a> {
    call: &'a Call,
    /// The length of the trail in the caller.
    trail: usize,
}

/// Why there is no next instruction.
enum Halt {
    Returned,
    OutOfFuel,
    Fault(Box<Fault>),
}

impl From<Box<Fault>> for Halt {
    fn from(fault: Box<Fault>) -> Self {
        Self::Fault(fault)
    }
}

impl<'a> State<'a> {
    fn run(&mut self, entry: FunctionId) -> Outcome {
        let Machine { program, code, scoped, .. } = self.machine;
        let (mut function, mut span) = (entry, program[entry].span);
        let admitted = self.store.admit_entry(&program[entry], &mut self.in_hand, &scoped[entry.0]);
        match admitted.and_then(|()| self.check_requires(&program[entry])) {
            Ok(passed) => self.assumed = passed == Passed::SomeSkipped,
            Err(fault) => return Outcome::Refused(fault.at(function, span, Vec::new())),
        }
        let mut next = match &code.starts[entry.0] {
            Some(start) => self.start(&program[entry], start),
            None => self.call_host(&program[entry]).and(Err(Halt::Returned)),
        };
        loop {
            let instruction = match next {
                Ok(address) => &code.instructions[address],
                Err(Halt::Returned) => return Outcome::Returned(self.in_hand.split_off(0)),
                Err(Halt::OutOfFuel) => return Outcome::OutOfFuel,
                Err(Halt::Fault(fault)) => {
                    return Outcome::Trapped(fault.at(function, span, self.trail.split_off(0)));
                }
            };
            (function, span) = (instruction.function, instruction.span);
            next = self.step(&instruction.action, &program[function], span);
        }
    }

    fn step(&mut self, action: &'a Action, owner: &Function, span: Span) -> Result<Address, Halt> {
        match action {
            Action::Builtin { builtin, args, binds, next } => {
                self.pick_up(args);
                self.apply(*builtin)?;
                Ok(self.put(binds, *next))
            }
            Action::Object { operation, args, binds, next } => {
                self.pick_up(args);
                self.store.operate(*operation, &mut self.in_hand, span)?;
                self.charge_store()?;
                Ok(self.put(binds, *next))
            }
            Action::Call(call) => self.call(call, span),
            Action::Return { results, kept } => {
                self.pick_up(results);
                self.store.end(owner)?;
                let value_of = |var| {
                    look_up(&owner.results, &self.in_hand, var).or_else(|| self.get(owner, var))
                };
                self.checker.check(&owner.ensures, owner, Moment::Return, &value_of)?;
                self.release(kept);
                self.resume()
            }
            Action::Branch { test, then, otherwise } => Ok(match self.read(test) {
                Value::Bool(false) => *otherwise,
                Value::Int(n) if n.is_zero() => *otherwise,
                _ => *then,
            }),
            Action::Assign { values, binds, next } => {
                self.pick_up(values);
                Ok(self.put(binds, *next))
            }
            Action::Release { registers, next } => {
                self.release(registers);
                Ok(*next)
            }
            Action::Check { clause, moment, next } => {
                self.checker
                    .check(slice::from_ref(clause), owner, *moment, &|v| self.get(owner, v))?;
                Ok(*next)
            }
            Action::Turn { next } => self.burn_fuel().and(Ok(*next)),
        }
    }

    fn apply(&mut self, builtin: Builtin) -> Checked {
        if builtin.touches_cells() || builtin == Builtin::EndScope {
            self.store.builtin(builtin, &mut self.in_hand)?;
            return self.charge_store();
        }
        let before = Before::new(&self.in_hand);
        builtins::apply(builtin, &mut self.in_hand, |request: &Bag| {
            let denied = self.world.deny(request).intersection(request);
            if self.machine.recording {
                // A run of equal denials shares one copy.
                let same = self.script.denials.last().filter(|last| **last == denied);
                self.script.denials.push(same.unwrap_or(&denied).clone());
            }
            denied
        })?;
        for result in &self.in_hand {
            self.meter.check_size(result)?;
            self.meter.charge(before.allocated(result));
        }
        self.check_memory()
    }

    fn call(&mut self, call: &'a Call, span: Span) -> Result<Address, Halt> {
        self.burn_fuel()?;
        self.pick_up(&call.args);
        let id = self.store.resolve(&call.targets, &self.in_hand);
        let callee = &self.machine.program[id];
        self.check_requires(callee)?;
        self.store.announce(callee, &self.in_hand)?;
        self.meter.charge(CELL * (1 + call.saved.len() + call.args.len() + call.binds.len()));
        self.check_memory()?;
        let Some(start) = &self.machine.code.starts[id.0] else {
            self.store.begin(callee, &self.in_hand, Vec::new())?;
            self.call_host(callee)?;
            self.store.end(callee)?;
            return Ok(self.put(&call.binds, call.next));
        };
        if self.needs_frame(call) {
            self.frames.push(Frame { call, trail: self.trail.len() });
            let registers = &mut self.registers;
            self.saved.extend(call.saved.iter().map(|&r| replace(&mut registers[r], Value::Unit)));
        } else {
            self.release(&call.saved);
        }
        let address = self.start(callee, start)?;
        if self.trail.len() < TRAIL {
            self.trail.push(span);
        }
        Ok(address)
    }

    fn start(&mut self, callee: &Function, start: &Start) -> Result<Address, Halt> {
        self.store.begin(callee, &self.in_hand, self.checker.heap_bounds(callee, &self.in_hand))?;
        self.in_hand.extend(callee.live.map(|_| Value::int(self.store.cells.live())));
        Ok(self.put(&start.params, start.address))
    }

    fn needs_frame(&self, call: &Call) -> bool {
        match call.position {
            Position::Inner => true,
            Position::Tail => false,
            Position::BeforeEnsures => !self.same_check_waits(call),
        }
    }

    /// Whether a frame will check the same `ensures` on the same parameters and results anyway.
    fn same_check_waits(&self, call: &Call) -> bool {
        let mut saved = &self.saved[..];
        let waiting = self.frames.iter().rev().take(TAIL_CYCLE).map(|frame| frame.call);
        waiting.take_while(|other| other.position == Position::BeforeEnsures).any(|other| {
            let (below, own) = saved.split_at(saved.len() - other.saved.len());
            saved = below;
            std::ptr::eq(other, call) && call.saved.iter().map(|&r| &self.registers[r]).eq(own)
        })
    }

    /// Hands the results in hand to the caller that waits for them.
    fn resume(&mut self) -> Result<Address, Halt> {
        let Frame { call, trail } = self.frames.pop().ok_or(Halt::Returned)?;
        self.trail.truncate(trail);
        let saved = self.saved.drain(self.saved.len() - call.saved.len()..);
        call.saved.iter().zip(saved).for_each(|(&r, value)| self.registers[r] = value);
        Ok(self.put(&call.binds, call.next))
    }

    fn call_host(&mut self, host: &Function) -> Result<(), Halt> {
        let results = self.world.answer(host, &self.in_hand);
        let mut args = replace(&mut self.in_hand, results);
        args.iter().filter_map(id_of).for_each(|id| self.store.objects.share(id));
        self.store.admit(host, &host.results, &mut self.in_hand).map_err(|why| {
            Fault::new(diagnostics::Code::Host, format!("the answer of `{}`: {why}", host.name))
        })?;
        let value_of = |var| {
            look_up(&host.params, &args, var).or_else(|| look_up(&host.results, &self.in_hand, var))
        };
        let checked = self.checker.check(&host.ensures, host, Moment::HostAnswer, &value_of);
        if self.machine.recording {
            args.drain(..usize::from(host.member.is_some()));
            self.events.push(Event { call: host.name.clone(), args });
            if !self.in_hand.is_empty() {
                let answers = self.script.answers.entry(host.name.clone()).or_default();
                answers.push(self.in_hand.clone());
            }
            self.meter.charge(3 * CELL);
        }
        self.assumed |= checked? == Passed::SomeSkipped;
        Ok(())
    }

    fn check_requires(&self, callee: &Function) -> Checked<Passed> {
        let value_of = |var| look_up(&callee.params, &self.in_hand, var);
        self.checker.check(&callee.requires, callee, Moment::Call, &value_of)
    }

    fn charge_store(&mut self) -> Checked {
        self.meter.charge(3 * CELL);
        self.check_memory()
    }

    fn check_memory(&mut self) -> Checked {
        if !self.meter.census_is_due() {
            return Ok(());
        }
        let Store { objects, cells, monitors, .. } = &mut self.store;
        objects.collect([&self.registers, &self.in_hand, &self.saved].into_iter().flatten());
        let stored = 3 * objects.count() + cells.size() + monitors.size();
        let denials: Vec<_> = self.script.denials.iter().cloned().map(Value::Bag).collect();
        let held = [&self.registers, &self.in_hand, &self.saved, &denials].into_iter();
        let logged = self.events.iter().map(|event| &event.args);
        let values = held.chain(logged).chain(self.script.answers.values().flatten()).flatten();
        self.meter.census(
            values.chain(objects.values()),
            stored + self.frames.len() + 4 * self.events.len(),
        )
    }

    fn burn_fuel(&mut self) -> Result<(), Halt> {
        if let Some(fuel) = &mut self.fuel {
            *fuel = fuel.checked_sub(1).ok_or(Halt::OutOfFuel)?;
        }
        Ok(())
    }

    fn get(&self, owner: &Function, var: Var) -> Option<Value> {
        let value = self.registers.get(var.id)?;
        if owner.live == Some(var) {
            return Some(Value::int(self.store.cells.live() - value.as_int()?.to_i64()?));
        }
        Some(value.clone())
    }

    fn read(&mut self, operand: &Operand) -> Value {
        let copy = match *operand {
            Operand::Move(register) => return replace(&mut self.registers[register], Value::Unit),
            Operand::Copy(register) => self.registers[register].clone(),
            Operand::Const(value) => value.clone(),
        };
        self.meter.charge(memory::inline(&copy));
        copy
    }

    fn pick_up(&mut self, operands: &[Operand]) {
        for operand in operands {
            let value = self.read(operand);
            self.in_hand.push(value);
        }
    }

    /// Puts down the values in hand, and goes on to `next`.
    fn put(&mut self, binds: &[Option<Register>], next: Address) -> Address {
        for (value, bind) in self.in_hand.drain(..).zip(binds) {
            if let Some(register) = *bind {
                self.registers[register] = value;
            }
        }
        next
    }

    fn release(&mut self, registers: &[Register]) {
        registers.iter().for_each(|&register| self.registers[register] = Value::Unit);
    }
}
