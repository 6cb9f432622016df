//! Formulas as a user would write them.

use num_traits::{One, Signed, Zero};

use super::{Atom, Fact, Heaplet, Program, Symbol, Term, Var};

pub struct Printer<'a> {
    pub program: &'a Program,
    pub name_of: &'a dyn Fn(Var) -> String,
}

impl Symbol {
    /// `args` grouped as the declaration has them.
    pub fn grouped(&self, args: impl IntoIterator<Item = String>) -> Vec<String> {
        let mut args = args.into_iter();
        let group = |length: &Option<usize>| match length {
            Some(length) => {
                format!("({})", args.by_ref().take(*length).collect::<Vec<_>>().join(", "))
            }
            None => match args.next().unwrap_or_default() {
                arg if arg.contains(' ') && !arg.ends_with(']') => format!("({arg})"),
                arg => arg,
            },
        };
        self.layout.iter().map(group).collect()
    }
}

impl Printer<'_> {
    pub fn term(&self, term: &Term) -> String {
        match term {
            Term::Zero => "0".into(),
            Term::Var(var) => (self.name_of)(*var),
            Term::Sum(sum) => {
                let mut text = String::new();
                let mut add = |is_negative: bool, amount: String| {
                    text += match (text.is_empty(), is_negative) {
                        (true, false) => "",
                        (true, true) => "-",
                        (false, false) => " + ",
                        (false, true) => " - ",
                    };
                    text += &amount;
                };
                for (var, factor) in &sum.parts {
                    let (name, times) = ((self.name_of)(*var), factor.abs());
                    let amount = if times.is_one() { name } else { format!("{times}·{name}") };
                    add(factor.is_negative(), amount);
                }
                if !sum.constant.is_zero() {
                    add(sum.constant.is_negative(), sum.constant.abs().to_string());
                }
                text
            }
            Term::Union(union) => {
                let elements: Vec<_> = union.elements.iter().map(|it| self.term(it)).collect();
                let listed = !elements.is_empty() || union.sets.is_empty();
                let listed = listed.then(|| format!("[{}]", elements.join(", ")));
                let sets = union.sets.iter().map(|var| (self.name_of)(*var));
                listed.into_iter().chain(sets).collect::<Vec<_>>().join(" U ")
            }
        }
    }

    pub fn fact(&self, fact: &Fact) -> String {
        let compare = |a, sign, b| format!("{} {sign} {}", self.term(a), self.term(b));
        let join = |parts: &[Fact], sign| {
            format!("({})", parts.iter().map(|it| self.fact(it)).collect::<Vec<_>>().join(sign))
        };
        match fact {
            Fact::Equal(a, b) if b.as_var().is_some() && a.as_var().is_none() => compare(b, "=", a),
            Fact::Equal(a, b) => compare(a, "=", b),
            Fact::AtMost(a, b) | Fact::Subset(a, b) => compare(a, "<=", b),
            Fact::Not(fact) => match &**fact {
                Fact::AtMost(a, b) => compare(a, ">", b),
                other => format!("not ({})", self.fact(other)),
            },
            Fact::All(parts) => join(parts, ", "),
            Fact::Any(parts) => join(parts, "; "),
        }
    }

    pub fn atom(&self, atom: &Atom) -> String {
        let symbol = &self.program.symbols[atom.symbol];
        let mut words = symbol.grouped(atom.args.iter().map(|arg| self.term(arg)));
        words.insert(0, symbol.name.clone());
        words.join(" ")
    }

    /// A long one is cut short.
    pub fn heaplet(&self, heaplet: &Heaplet) -> String {
        const SHOWN: usize = 40;
        let atoms = heaplet.atoms.iter().map(|atom| self.atom(atom));
        let facts = heaplet.pure.iter().map(|fact| self.fact(fact));
        let mut literals: Vec<_> = atoms.chain(facts).take(SHOWN + 1).collect();
        if let Some(more) = literals.get_mut(SHOWN) {
            *more = "…".into();
        }
        if literals.is_empty() { "emp".into() } else { literals.join(", ") }
    }
}
