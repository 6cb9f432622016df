//! Comparisons as bounds for the simplex, and its conflicts as sums.

use std::collections::BTreeMap;

use dashu_int::ops::{DivEuclid, Gcd, UnsignedAbs};
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;
use logic::{BigInt, Op, OrderedSet, Term};
use proof::limits::Work;
use proof::{Literal, Sum, Terms, rules};

use super::sat::Lit;
use super::simplex::{Conflict, Side, Simplex};
use super::{Lemma, integers};

/// Multiples of terms that are no sums, by the terms' numbers. No factor is 0.
pub type Form = BTreeMap<usize, IBig>;

/// What a literal says of one unknown.
struct Restriction {
    unknown: usize,
    side: Side,
    at: RBig,
    /// An equation bounds the other side too.
    is_equation: bool,
}

#[derive(Default)]
pub struct Arithmetic {
    pub simplex: Simplex,
    terms: Terms,
    /// By unknown. Their factors have no common divisor, and the first is positive.
    forms: OrderedSet<Form>,
    /// By literal.
    restrictions: Vec<Option<Restriction>>,
    splits: u64,
}

impl Arithmetic {
    /// Makes a comparison bind the simplex, or gives the lemmas that tie it to ones that can.
    pub fn watch(&mut self, lit: Lit, literal: Literal) -> Vec<Lemma> {
        self.terms.add(literal.atom);
        let (mut sum, one, mut work) = (Sum::default(), BigInt::from(1), Work::UNLIMITED);
        let assumed = sum.assume(&one, literal, &self.terms);
        let Ok(sum) = assumed.and_then(|()| sum.expanded(&self.terms, &mut work)) else {
            return Vec::new();
        };
        // The literal says that `form <= limit`, or that they are equal.
        let form: Form = sum.parts.iter().map(|(&term, factor)| (term, small(factor))).collect();
        let limit = -small(&sum.constant);
        let divisor = form.values().fold(UBig::ZERO, |divisor, n| divisor.gcd(n.unsigned_abs()));
        let is_equation = *literal.atom.op() == Op::Eq;
        match literal.atom.args() {
            _ if divisor.is_one() => {
                self.restrict(lit, form, limit, is_equation);
                Vec::new()
            }
            &[a, b] if is_equation => [(1, a, b), (-1, b, a)]
                .map(|(sign, a, b)| {
                    Lemma::refuting(vec![(sign.into(), literal), (1.into(), !rules::at_most(a, b))])
                })
                .into(),
            _ if form.is_empty() => {
                Vec::from_iter((limit < IBig::ZERO).then(|| Lemma::refuting(vec![(one, literal)])))
            }
            _ => {
                let divisor = IBig::from(divisor);
                let reduced = form.into_iter().map(|(term, n)| (term, n / &divisor)).collect();
                let rounded = self.at_most(&reduced, &limit.div_euclid(&divisor));
                vec![Lemma::refuting(vec![(one, literal), (large(&divisor), !rounded)])]
            }
        }
    }

    fn restrict(&mut self, lit: Lit, mut form: Form, mut limit: IBig, is_equation: bool) {
        let mut side = Side::Upper;
        if form.values().next().is_some_and(|first| *first < IBig::ZERO) {
            form.values_mut().for_each(|factor| *factor = -&*factor);
            (side, limit) = (Side::Lower, -limit);
        }
        let unknown = self.unknown(form);
        self.restrictions.resize_with(self.restrictions.len().max(lit.0 + 1), || None);
        self.restrictions[lit.0] =
            Some(Restriction { unknown, side, at: limit.into(), is_equation });
    }

    fn unknown(&mut self, form: Form) -> usize {
        if let Some(known) = self.forms.get_index_of(&form) {
            return known;
        }
        if form.len() == 1 {
            self.simplex.add_unknown();
        } else {
            let part = |(&term, n): (_, &IBig)| (self.unknown(alone(term)), n.clone().into());
            let parts: Vec<_> = form.iter().map(part).collect();
            self.simplex.add_sum(parts.into_iter());
        }
        self.forms.insert_full(form).0
    }

    fn restriction(&self, lit: Lit) -> Option<&Restriction> {
        self.restrictions.get(lit.0)?.as_ref()
    }

    pub fn assert(&mut self, lit: Lit, level: usize) -> Result<(), Conflict> {
        let Some(Some(said)) = self.restrictions.get(lit.0) else { return Ok(()) };
        let mut sides =
            [said.side].into_iter().chain(said.is_equation.then(|| said.side.opposite()));
        sides.try_for_each(|side| self.simplex.restrict(said.unknown, side, &said.at, lit, level))
    }

    /// The conflict with whole factors, in the form that the rule for sums takes.
    pub fn premises(&self, conflict: Conflict) -> Vec<(BigInt, Lit)> {
        let scale = conflict.iter().fold(UBig::ONE, |scale, (weight, ..)| {
            let denominator = weight.denominator();
            denominator / (&scale).gcd(denominator) * scale
        });
        let scale = RBig::from(scale);
        let premise = |(weight, side, lit): (RBig, Side, Lit)| {
            let factor = large((weight * &scale).numerator());
            let is_reversed = self.restriction(lit).is_some_and(|said| said.side != side);
            (if is_reversed { -factor } else { factor }, lit)
        };
        conflict.into_iter().map(premise).collect()
    }

    /// The way round in which deciding `lit` disturbs the present values least.
    pub fn easier(&self, lit: Lit) -> Lit {
        let fits = |said: &Restriction| {
            let value = self.simplex.value(said.unknown);
            if said.is_equation { *value == said.at } else { !said.side.excludes(&said.at, value) }
        };
        match (self.restriction(lit), self.restriction(!lit)) {
            (Some(said), _) if fits(said) => lit,
            // Between two integers, going towards 0 keeps the search from wandering off.
            (Some(said), Some(other)) if !fits(other) => {
                let leads_in = said.side.excludes(&RBig::ZERO, self.simplex.value(said.unknown));
                if leads_in { lit } else { !lit }
            }
            (Some(_), _) => !lit,
            (None, Some(other)) if fits(other) => !lit,
            (None, _) => lit,
        }
    }

    /// The value of a term that is no sum; none if no comparison mentions it.
    pub fn value(&self, term: Term) -> Option<&RBig> {
        let unknown = self.forms.get_index_of(&alone(self.terms.number(term)?))?;
        Some(self.simplex.value(unknown))
    }

    /// A comparison that the present values are on neither side of, unless all are whole.
    pub fn split(&mut self) -> Option<Literal> {
        self.splits += 1;
        let (form, value) = integers::fractional(&self.forms, &self.simplex, self.splits)?;
        Some(self.at_most(&form, &value.floor()))
    }

    fn at_most(&self, form: &Form, limit: &IBig) -> Literal {
        let multiples = form.iter().filter_map(|(&term, factor)| {
            let term = self.terms.get(term).ok()?;
            Some(if factor.is_one() {
                term
            } else {
                Term::new(Op::Mul, [Term::int(large(factor)), term])
            })
        });
        let sum = multiples.reduce(|a, b| Term::new(Op::Add, [a, b]));
        rules::at_most(sum.unwrap_or(Term::int(0)), Term::int(large(limit)))
    }
}

pub fn alone(term: usize) -> Form {
    [(term, IBig::ONE)].into()
}

/// An integer of a term as one of the simplex, which keeps small ones off the heap.
pub fn small(n: &BigInt) -> IBig {
    i64::try_from(n).map_or_else(|_| IBig::from_le_bytes(&n.to_signed_bytes_le()), IBig::from)
}

fn large(n: &IBig) -> BigInt {
    i64::try_from(n).map_or_else(|_| BigInt::from_signed_bytes_le(&n.to_le_bytes()), BigInt::from)
}
