//! The values that terms and programs compute.

use std::collections::BTreeMap;
use std::fmt::{self, Write};
use std::sync::Arc;

use crate::{Int, Sort};

pub type Text = Arc<str>;

/// A resource is the string that it is `fromstr` of, and a manager is the multiset that it holds.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Value {
    Unit,
    Bool(bool),
    Int(Int),
    Str(Text),
    Bag(Bag),
    Array(Arc<Vec<Value>>),
    Ref(Reference),
}

/// Names a heap cell or an object, or is null.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Reference {
    /// 0 for null.
    pub id: u64,
    /// The class of an object. A reference from outside a run may leave it open.
    pub class: Option<Text>,
}

impl Value {
    pub const NULL: Value = Value::reference(0);

    pub const fn reference(id: u64) -> Self {
        Self::Ref(Reference { id, class: None })
    }

    pub fn int(n: impl Into<Int>) -> Self {
        Self::Int(n.into())
    }

    pub fn str(text: &str) -> Self {
        Self::Str(text.into())
    }

    pub fn array(elements: impl IntoIterator<Item = Value>) -> Self {
        Self::Array(Arc::new(elements.into_iter().collect()))
    }

    pub fn zero(sort: Sort) -> Self {
        match sort {
            Sort::Unit => Self::Unit,
            Sort::Bool => Self::Bool(false),
            Sort::Int => Self::Int(Int::ZERO),
            Sort::Str | Sort::Res => Self::str(""),
            Sort::Bag => Self::Bag(Bag::default()),
            Sort::Array(_) => Self::array([]),
            Sort::Ref => Self::NULL,
        }
    }

    pub fn as_bool(&self) -> Option<bool> {
        if let Self::Bool(truth) = self { Some(*truth) } else { None }
    }

    pub fn as_int(&self) -> Option<&Int> {
        if let Self::Int(n) = self { Some(n) } else { None }
    }

    pub fn as_text(&self) -> Option<&Text> {
        if let Self::Str(text) = self { Some(text) } else { None }
    }

    pub fn as_bag(&self) -> Option<&Bag> {
        if let Self::Bag(bag) = self { Some(bag) } else { None }
    }

    pub fn as_array(&self) -> Option<&[Value]> {
        if let Self::Array(elements) = self { Some(elements) } else { None }
    }

    /// Visits every string and resource name inside the value.
    pub fn for_each_text(&self, visit: &mut impl FnMut(&Text)) {
        match self {
            Self::Unit | Self::Bool(_) | Self::Int(_) | Self::Ref(_) => {}
            Self::Str(text) => visit(text),
            Self::Bag(bag) => bag.iter().for_each(|(name, _)| visit(name)),
            Self::Array(elements) => elements.iter().for_each(|each| each.for_each_text(visit)),
        }
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Unit => f.write_str("()"),
            Self::Bool(truth) => truth.fmt(f),
            Self::Int(n) => n.fmt(f),
            Self::Str(text) => Quoted(text).fmt(f),
            Self::Bag(bag) => bag.fmt(f),
            Self::Ref(Reference { id: 0, .. }) => f.write_str("null"),
            Self::Ref(Reference { id, class }) => {
                write!(f, "{}#{id}", class.as_deref().unwrap_or_default())
            }
            Self::Array(elements) => {
                let shown: Vec<_> = elements.iter().map(Value::to_string).collect();
                write!(f, "[{}]", shown.join(", "))
            }
        }
    }
}

/// Shows text as a string literal that is safe to print on a terminal.
pub struct Quoted<'a>(pub &'a str);

impl fmt::Display for Quoted<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_char('"')?;
        for c in self.0.chars() {
            if c == '\'' { f.write_char(c)? } else { c.escape_debug().fmt(f)? }
        }
        f.write_char('"')
    }
}

/// A multiset of resources. Only positive counts are stored, so equal multisets look alike.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Bag(Arc<BTreeMap<Text, Int>>);

impl Bag {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn iter(&self) -> impl Iterator<Item = (&Text, &Int)> {
        self.0.iter()
    }

    /// The storage that clones of this multiset share.
    pub fn storage(&self) -> &Arc<BTreeMap<Text, Int>> {
        &self.0
    }

    pub fn count(&self, name: &str) -> Int {
        self.0.get(name).cloned().unwrap_or(Int::ZERO)
    }

    pub fn size(&self) -> Int {
        self.0.values().fold(Int::ZERO, |total, count| &total + count)
    }

    pub fn is_included_in(&self, other: &Bag) -> bool {
        self.iter().all(|(name, count)| *count <= other.count(name))
    }

    pub fn sum(self, other: &Bag) -> Bag {
        self.update(other, |a, b| a + b)
    }

    pub fn difference(self, other: &Bag) -> Bag {
        self.update(other, Int::cut_off_sub)
    }

    pub fn union(self, other: &Bag) -> Bag {
        self.update(other, |a, b| a.max(b).clone())
    }

    /// All but the resources that `other` holds.
    pub fn without(self, other: &Bag) -> Bag {
        self.update(other, |_, _| Int::ZERO)
    }

    pub fn intersection(&self, other: &Bag) -> Bag {
        let (small, large) =
            if self.0.len() <= other.0.len() { (self, other) } else { (other, self) };
        small.iter().map(|(name, n)| (name.clone(), large.count(name).min(n.clone()))).collect()
    }

    /// Changes the counts at `other`'s resources, in place where no one shares them.
    fn update(mut self, other: &Bag, combine: impl Fn(&Int, &Int) -> Int) -> Bag {
        for (name, theirs) in other.iter() {
            let count = combine(&self.count(name), theirs);
            let counts = Arc::make_mut(&mut self.0);
            if count.is_zero() {
                counts.remove(name)
            } else {
                counts.insert(name.clone(), count)
            };
        }
        self
    }
}

/// Sums the entries; one whose count is not positive adds nothing.
impl FromIterator<(Text, Int)> for Bag {
    fn from_iter<I: IntoIterator<Item = (Text, Int)>>(entries: I) -> Self {
        let mut counts = BTreeMap::new();
        for (name, count) in entries.into_iter().filter(|(_, count)| *count > Int::ZERO) {
            let total = counts.entry(name).or_insert(Int::ZERO);
            *total = &*total + &count;
        }
        Self(Arc::new(counts))
    }
}

impl fmt::Display for Bag {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let shown: Vec<_> = self.iter().map(|(name, n)| format!("{}: {n}", Quoted(name))).collect();
        write!(f, "{{{}}}", shown.join(", "))
    }
}
