//! Small random inputs for a function, from a fixed seed.

use anf::{Atom, CallGraph, Function, FunctionId, Program, StatementKind, Type};
use fastrand::Rng;
use logic::{Bag, Int, OrderedSet, Reference, Sort, Term, Text, Value, Var};

use crate::World;
use crate::scant::make_scant;

const WORDS: [&str; 6] = ["a", "b", "", "ab", "c", "ba"];
/// In each of the first runs, hosts give one answer to all questions of yes or no.
const STUBBORN_THROWS: usize = 12;
/// How many functions give their literals. To read all for each entry would take quadratic time.
const MOST_FUNCTIONS: usize = 200;

/// Gives arguments, and plays the hosts and the policy. What it gives need meet no contract.
pub struct Dice<'p> {
    program: &'p Program,
    entry: FunctionId,
    throws: usize,
    /// The latest arguments that met the entry's `requires`.
    allowed: Option<Vec<Value>>,
    last_id: u64,
    /// How far apart the ids of objects lie.
    stride: u64,
    rng: Rng,
    /// How far from zero small numbers and lengths go.
    reach: usize,
    numbers: Vec<Int>,
    words: Vec<Text>,
}

impl<'p> Dice<'p> {
    pub fn new(program: &'p Program, calls: &CallGraph, entry: FunctionId) -> Self {
        let constants = constants(program, calls, entry);
        let around = |n: &Int| [-1, 0, 1].map(|step| n + &Int::from(step));
        let numbers = constants.iter().filter_map(|constant| constant.as_int()).flat_map(around);
        let inf = program.infinity.then_some(Int::Inf);
        let literals: Vec<_> = constants
            .iter()
            .filter_map(|constant| constant.as_const()?.as_text())
            .take(32)
            .collect();
        // What one literal has beyond another is what a concatenation needs to equal it.
        let beyond = |a: &Text, b: &Text| {
            [a.strip_prefix(&**b), a.strip_suffix(&**b)].map(|rest| rest.map(Text::from))
        };
        let parts =
            literals.iter().flat_map(|a| literals.iter().flat_map(|b| beyond(a, b))).flatten();
        let words: OrderedSet<_> =
            literals.iter().map(|&literal| literal.clone()).chain(parts).collect();
        Self {
            program,
            entry,
            throws: 0,
            allowed: None,
            last_id: 0,
            stride: 1,
            rng: Rng::with_seed(0),
            reach: 2,
            numbers: numbers.chain(inf).collect(),
            words: words.into_iter().collect(),
        }
    }

    /// Few random arguments meet a `requires`, so most throws vary the latest that did.
    pub fn arguments(&mut self) -> Vec<Value> {
        let entry = &self.program[self.entry];
        (self.last_id, self.stride) = (0, 1);
        self.reach = 2 + (self.throws % 120) / 20;
        self.throws += 1;
        let mut args: Vec<_> =
            entry.params.iter().map(|param| self.typed(entry.local(*param).ty)).collect();
        if let Some(earlier) = self.allowed.as_ref().filter(|_| !self.throws.is_multiple_of(4)) {
            let kept =
                args.iter_mut().zip(earlier).filter(|_| self.rng.usize(..earlier.len()) >= 2);
            kept.for_each(|(arg, old)| *arg = old.clone());
        }
        if self.throws % 3 == 2 {
            make_scant(&mut args, entry, &self.program.specs);
        }
        // The hosts' objects are numbered well past those that the run makes.
        self.stride = 1_000_000;
        args
    }

    /// Notes that `args` met the `requires`.
    pub fn allow(&mut self, args: Vec<Value>) {
        self.allowed = Some(args);
    }

    /// An object is of any class that fits, and differs from all others in the run.
    fn typed(&mut self, ty: Type) -> Value {
        let Type::Object { class, nullable } = ty else { return self.value(ty.sort()) };
        if nullable && self.rng.bool() {
            return Value::NULL;
        }
        let classes: Vec<_> = self.program.subclasses(class).collect();
        let class = self
            .rng
            .choice(classes)
            .map(|class| self.program.classes[class.0].name.as_str().into());
        self.last_id += self.stride;
        Value::Ref(Reference { id: self.last_id, class })
    }

    fn value(&mut self, sort: Sort) -> Value {
        match sort {
            Sort::Unit => Value::Unit,
            Sort::Ref => Value::reference(self.rng.u64(..3)),
            Sort::Bool => Value::Bool(self.rng.bool()),
            Sort::Int => Value::Int(self.number()),
            Sort::Str | Sort::Res => Value::Str(self.word()),
            // Contracts mostly ask that a manager holds enough.
            Sort::Bag if self.rng.u8(..4) == 0 => {
                let names =
                    WORDS.iter().map(|&word| Text::from(word)).chain(self.words.iter().cloned());
                let plenty = self
                    .numbers
                    .iter()
                    .filter(|n| **n != Int::Inf)
                    .max()
                    .map_or(Int::ZERO, Int::clone);
                Value::Bag(names.map(|name| (name, &plenty + &self.rng.u8(..60).into())).collect())
            }
            Sort::Bag => {
                let entries = self.rng.usize(..=self.reach + 1);
                Value::Bag((0..entries).map(|_| (self.word(), self.number())).collect())
            }
            Sort::Array(element) => {
                let length = self.rng.usize(..=self.reach);
                Value::array((0..length).map(|_| self.value(*element)))
            }
        }
    }

    fn number(&mut self) -> Int {
        let reach = self.reach as i64;
        match self.rng.u8(..8) {
            0 | 1 if let Some(n) = self.rng.choice(&self.numbers) => n.clone(),
            2 => self.rng.i64(-reach..=0).into(),
            3 => self.rng.i64(0..=reach * reach).into(),
            _ => self.rng.i64(0..=reach).into(),
        }
    }

    fn word(&mut self) -> Text {
        match self.rng.u8(..3) {
            0 if let Some(word) = self.rng.choice(&self.words) => word.clone(),
            _ => WORDS[self.rng.usize(..self.reach.min(WORDS.len()))].into(),
        }
    }
}

impl World for Dice<'_> {
    fn answer(&mut self, host: &Function, _: &[Value]) -> Vec<Value> {
        // Chance alone never takes the same way at each of many branches.
        let stubborn = (self.throws <= STUBBORN_THROWS).then_some(self.throws.is_multiple_of(2));
        let answer = |result: &Var| match self.typed(host.local(*result).ty) {
            Value::Bool(fair) => Value::Bool(stubborn.unwrap_or(fair)),
            other => other,
        };
        host.results.iter().map(answer).collect()
    }

    fn deny(&mut self, request: &Bag) -> Bag {
        match self.rng.u8(..6) {
            0 => request.clone(),
            1 => request.iter().map(|(name, _)| (name.clone(), self.rng.u8(..2).into())).collect(),
            _ => Bag::default(),
        }
    }
}

/// The literals in the function and in the nearest that it calls, for faults tend to lie near them.
fn constants(program: &Program, calls: &CallGraph, entry: FunctionId) -> Vec<Term> {
    let mut reached = OrderedSet::from_iter([entry]);
    let mut terms = Vec::new();
    let mut next = 0;
    while let Some(&id) = reached.get_index(next) {
        reached.extend(calls.callees(id).iter().take(MOST_FUNCTIONS));
        reached.truncate(MOST_FUNCTIONS);
        terms.extend(written_terms(program, id));
        next += 1;
    }
    Term::subterms(terms).into_iter().filter(|term| term.as_const().is_some()).collect()
}

fn written_terms(program: &Program, id: FunctionId) -> Vec<Term> {
    let function = &program[id];
    let clauses =
        function.requires.iter().chain(&function.ensures).filter(|clause| clause.is_written());
    let mut terms: Vec<_> = clauses.map(|clause| clause.formula).collect();
    if let Some(body) = function.code() {
        body.for_each_statement(&mut |statement| match &statement.kind {
            StatementKind::Call { args, .. } => terms.extend(args.iter().copied().map(Atom::term)),
            StatementKind::Assert(clause) if clause.is_written() => terms.push(clause.formula),
            _ => {}
        });
    }
    terms
}
