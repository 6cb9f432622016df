//! Builds real strings, multisets and arrays from what a solver says of finitely many terms.

use std::collections::BTreeMap;

use logic::{Bag, Int, Interpretation, Op, OrderedMap, Sort, Table, Term, Text, Value, Var};
use rustc_hash::{FxHashMap, FxHashSet};
use theories::Role;

use crate::known::Known;

/// An array in a model is cut off here; the model is then spurious, and a smaller one is sought.
const LONGEST_ARRAY: usize = 4096;

/// What a solver's model says of one term.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Reading {
    Scalar(Value),
    /// The solver's name for a string, multiset or array: the same for terms that it equates.
    Class(String),
}

pub type Readings = FxHashMap<Term, Reading>;

/// Values for variables, and meanings for uninterpreted functions.
#[derive(Clone, Debug, Default)]
pub struct Model {
    pub values: BTreeMap<usize, Value>,
    pub interpretation: Interpretation,
}

impl Model {
    pub fn longest_array(&self) -> usize {
        self.values.values().filter_map(Value::as_array).map(<[_]>::len).max().unwrap_or(0)
    }

    /// A variable that the query did not mention may have any value.
    pub fn value(&self, var: Var) -> Value {
        self.values.get(&var.id).cloned().unwrap_or_else(|| Value::zero(var.sort))
    }
}

/// The candidates differ in what uninterpreted functions give where the query does not look.
pub(crate) fn candidates(known: &Known, readings: &Readings) -> Vec<Model> {
    let mut builder = Builder::new(known, readings);
    let mut model = Model::default();
    for (term, _) in known.terms() {
        match term.op() {
            Op::Var(var) => _ = model.values.insert(var.id, builder.value(term)),
            Op::Spec(id, _) => {
                let args = term.args().iter().map(|&arg| builder.value(arg)).collect();
                let result = builder.value(term);
                let empty = Table { entries: BTreeMap::new(), otherwise: result.clone() };
                let table = model.interpretation.entry(*id).or_insert(empty);
                table.entries.entry(args).or_insert(result.clone());
                table.otherwise = result;
            }
            _ => {}
        }
    }
    let with_default = |pick: usize| {
        let mut variant = model.clone();
        for table in variant.interpretation.values_mut() {
            if let Some(value) = table.entries.values().cycle().nth(pick) {
                table.otherwise = value.clone();
            }
        }
        variant
    };
    let widest = model.interpretation.values().map(|table| table.entries.len()).max();
    let variants: Vec<_> = (0..widest.unwrap_or(0).min(4)).map(with_default).collect();
    std::iter::once(model).chain(variants).collect()
}

type Class<'a> = (Sort, &'a str);

struct Builder<'a> {
    readings: &'a Readings,
    members: FxHashMap<Class<'a>, Vec<Term>>,
    /// The terms that have a member of the class as their first argument.
    uses: FxHashMap<Class<'a>, Vec<Term>>,
    built: FxHashMap<Class<'a>, Value>,
    building: FxHashSet<Class<'a>>,
    taken: FxHashSet<Text>,
    /// The resource that takes up whatever a size leaves over.
    filler: Option<Text>,
}

impl<'a> Builder<'a> {
    fn new(known: &Known, readings: &'a Readings) -> Self {
        let literals = known.playing(Role::Literal).iter();
        let mut builder = Self {
            readings,
            members: Default::default(),
            uses: Default::default(),
            built: Default::default(),
            building: Default::default(),
            taken: literals.filter_map(|(term, _)| term.as_const()?.as_text().cloned()).collect(),
            filler: None,
        };
        for (term, _) in known.terms() {
            if let Some(class) = builder.class(term) {
                builder.members.entry(class).or_default().push(term);
            }
            if let Some(class) = term.ground_args().first().and_then(|&first| builder.class(first))
            {
                builder.uses.entry(class).or_default().push(term);
            }
        }
        builder
    }

    fn class(&self, term: Term) -> Option<Class<'a>> {
        match self.readings.get(&term)? {
            Reading::Class(name) => Some((term.sort(), name)),
            Reading::Scalar(_) => None,
        }
    }

    fn number(&self, term: Term) -> Option<&'a Int> {
        match self.readings.get(&term)? {
            Reading::Scalar(value) => value.as_int(),
            Reading::Class(_) => None,
        }
    }

    fn uses(&self, class: Class<'a>, op: Op) -> Vec<Term> {
        self.uses
            .get(&class)
            .into_iter()
            .flatten()
            .copied()
            .filter(|term| *term.op() == op)
            .collect()
    }

    fn value(&mut self, term: Term) -> Value {
        if let Some(Reading::Scalar(value)) = self.readings.get(&term) {
            return value.clone();
        }
        let Some(class) = self.class(term) else { return Value::zero(term.sort()) };
        if !self.built.contains_key(&class) {
            let computed = self.building.insert(class).then(|| self.computed(class)).flatten();
            // A class that is defined through itself has been built from its parts meanwhile.
            if !self.built.contains_key(&class) {
                let value = computed.unwrap_or_else(|| self.assembled(class));
                self.built.insert(class, value);
            }
        }
        self.built[&class].clone()
    }

    /// The value of a member that is a literal, or is made from other values.
    fn computed(&mut self, class: Class<'a>) -> Option<Value> {
        let members = self.members.get(&class)?.clone();
        if let Some(literal) = members.iter().find_map(|member| member.as_const()) {
            return Some(literal.clone());
        }
        let is_made = |term: &&Term| matches!(term.op(), Op::Concat | Op::Write | Op::Slice);
        members.iter().filter(is_made).find_map(|made| {
            made.op().apply(made.args().iter().map(|&arg| self.value(arg)).collect())
        })
    }

    fn assembled(&mut self, class: Class<'a>) -> Value {
        match class.0 {
            Sort::Str => Value::Str(self.fresh_name()),
            Sort::Bag => Value::Bag(self.multiset(class)),
            Sort::Ref => Value::reference(self.built.len() as u64 + 1),
            Sort::Array(element) => self.array(class, *element),
            other => Value::zero(other),
        }
    }

    /// `a`, `b`, … `z`, `a1`, …
    fn fresh_name(&mut self) -> Text {
        let name = |number: usize| {
            let letter = char::from(b'a' + (number % 26) as u8);
            Text::from(if number < 26 { letter.into() } else { format!("{letter}{}", number / 26) })
        };
        (0..).map(name).find(|name| self.taken.insert(name.clone())).unwrap_or_default()
    }

    fn filler(&mut self) -> Text {
        let name = self.filler.take().unwrap_or_else(|| self.fresh_name());
        self.filler.insert(name).clone()
    }

    fn multiset(&mut self, class: Class<'a>) -> Bag {
        let mut counts = OrderedMap::default();
        for count in self.uses(class, Op::Count) {
            if let Some(n) = self.number(count).filter(|n| !n.is_zero())
                && let Value::Str(name) = self.value(count.args()[1])
            {
                counts.insert(name, n.clone());
            }
        }
        let named: Bag = counts.into_iter().collect();
        let is_size = |rest: &Term| *rest.args()[1].op() == Op::EmptyBag;
        let size = self.uses(class, Op::Rest).into_iter().find(is_size);
        match size.and_then(|size| self.number(size)?.checked_sub(&named.size())) {
            Some(left) if left > Int::ZERO => named.sum(&Bag::from_iter([(self.filler(), left)])),
            _ => named,
        }
    }

    fn array(&mut self, class: Class<'a>, element: Sort) -> Value {
        let length =
            self.uses(class, Op::Len).first().and_then(|&len| self.number(len)?.to_usize());
        let mut cells = vec![None; length.unwrap_or(0).min(LONGEST_ARRAY)];
        for read in self.uses(class, Op::Read) {
            let index = self.number(read.args()[1]).and_then(Int::to_usize);
            if let Some(cell) = index.and_then(|index| cells.get_mut(index)) {
                *cell = Some(self.value(read));
            }
        }
        self.fill_from_prefixes(class, &mut cells);
        let default = |builder: &mut Self| match element {
            Sort::Str => Value::Str(builder.filler()),
            other => Value::zero(other),
        };
        Value::array(cells.into_iter().map(|cell| cell.unwrap_or_else(|| default(self))))
    }

    /// Puts into the cells that nothing reads the resources that the prefixes are said to hold.
    fn fill_from_prefixes(&mut self, class: Class<'a>, cells: &mut [Option<Value>]) {
        let cut = |prefix: Term| Some((self.number(prefix.args()[1])?.to_usize()?, prefix));
        let prefixes: BTreeMap<_, _> =
            self.uses(class, Op::Prefix).into_iter().filter_map(cut).collect();
        for (end, prefix) in prefixes {
            let (Some(front), Value::Bag(wanted)) = (cells.get_mut(..end), self.value(prefix))
            else {
                continue;
            };
            let unit = |cell: &Value| Some((cell.as_text()?.clone(), Int::from(1)));
            let missing = wanted.difference(&front.iter().flatten().filter_map(unit).collect());
            let names = missing
                .iter()
                .flat_map(|(name, n)| std::iter::repeat_n(name, n.to_usize().unwrap_or(0)));
            let mut names = names.cloned();
            for cell in front.iter_mut().filter(|cell| cell.is_none()) {
                *cell = Some(Value::Str(names.next().unwrap_or_else(|| self.filler())));
            }
        }
    }
}
