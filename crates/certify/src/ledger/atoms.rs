//! Terms as forms and back, and what the axioms say of counts, sizes and lengths.

use logic::{Op, OrderedSet, Sort, Term};
use proof::rules::equal;
use proof::{Literal, Rule};
use rustc_hash::FxHashMap;
use vcgen::Reason;

use super::choices::indicator;
use super::elements::Elements;
use super::form::{Age, Atom, Form};
use super::infinity::inf;
use super::{Held, Ledger, Scope};
use crate::solver::Lemma;

#[derive(Default)]
pub struct Atoms {
    terms: OrderedSet<Term>,
    pub elements: Elements,
    ages: FxHashMap<Term, Age>,
    forms: FxHashMap<Term, Form>,
}

impl Atoms {
    pub fn term(&self, atom: Atom) -> Term {
        self.terms[atom.id as usize]
    }

    /// The heights put a count, size or length above the terms that its axiom equates it with,
    /// and a choice above its indicator.
    fn age(&mut self, term: Term) -> Age {
        if let Some(&known) = self.ages.get(&term) {
            return known;
        }
        self.elements.note(term);
        let age = match (term.op(), term.sort()) {
            (Op::Var(_) | Op::Read, Sort::Str) => Age::default(),
            // Above the counts of its elements, and below those of the managers that hold it.
            (Op::BagOf, _) => Age { unknown: 0, height: 16 },
            (Op::Var(var), _) => Age { unknown: u32::try_from(var.id + 1).unwrap_or(0), height: 0 },
            (Op::Count | Op::Rest | Op::Len, _) => {
                term.args().iter().for_each(|&arg| self.elements.note(arg));
                self.age(term.args()[0])
            }
            (Op::Ite, _) if term.args()[2] == inf() => {
                let plain = self.age(term.args()[1]);
                Age { height: plain.height + 1, ..plain }
            }
            (_, sort) => {
                let rise = match sort {
                    Sort::Bag | Sort::Array(_) => 4,
                    _ if *term.op() == Op::Ite && term != indicator(term.args()[0]) => 2,
                    _ => 1,
                };
                let ages = term.ground_args().iter().map(|&arg| self.age(arg));
                ages.fold(Age::default(), |all, arg| Age {
                    unknown: all.unknown.max(arg.unknown),
                    height: all.height.max(arg.height + rise),
                })
            }
        };
        self.ages.insert(term, age);
        age
    }

    /// That `form` is 0, or else at least 0.
    pub fn literal(&self, form: &Form, is_equation: bool) -> Literal {
        let multiple = |&(atom, weight): &(Atom, i64)| match weight {
            1 => self.term(atom),
            _ => Term::new(Op::Mul, [Term::int(weight), self.term(atom)]),
        };
        let sum = form.parts.iter().map(multiple).reduce(|a, b| Term::new(Op::Add, [a, b]));
        let sides = [Term::int(-form.constant), sum.unwrap_or(Term::int(0))];
        Term::new(if is_equation { Op::Eq } else { Op::Le }, sides).into()
    }
}

impl Ledger {
    /// Reads sums and multiples as the kernel does.
    pub(super) fn form(&mut self, term: Term) -> Option<Form> {
        if let Some(known) = self.atoms.forms.get(&term) {
            return Some(known.clone());
        }
        let small = |term: Term| Some(i64::from(i32::try_from(term.as_finite()?).ok()?));
        let form = match (term.op(), term.args()) {
            _ if let Some(n) = small(term) => Form::number(n),
            (Op::Add, &[a, b]) => self.form(a)?.plus(1, &self.form(b)?)?,
            (Op::Sub, &[a, b]) => self.form(a)?.plus(-1, &self.form(b)?)?,
            (Op::Neg, &[a]) => self.form(a)?.times(-1)?,
            (Op::Mul, &[a, b] | &[b, a]) if let Some(n) = small(a) => self.form(b)?.times(n)?,
            _ => {
                let id = u32::try_from(self.atoms.terms.insert_full(term).0).ok()?;
                return Some(Form::alone(Atom { age: self.atoms.age(term), id }));
            }
        };
        self.spend(form.parts.len())?;
        self.atoms.forms.insert(term, form.clone());
        Some(form)
    }

    /// What a comparison says is at least 0, or an equation of integers says is 0.
    pub(super) fn gap(&mut self, literal: Literal) -> Option<Form> {
        let (low, high, slack) = match (literal.atom.op(), literal.atom.args(), literal.holds) {
            (Op::Le | Op::Eq, &[a, b], true) | (Op::Lt, &[b, a], false) => (a, b, 0),
            (Op::Lt, &[a, b], true) | (Op::Le, &[b, a], false) => (a, b, 1),
            _ => return None,
        };
        self.form(high)?.plus(-1, &self.form(low)?)?.plus(-1, &Form::number(slack))
    }

    pub(super) fn instance(&mut self, name: &str, args: Vec<Term>) -> Option<Held> {
        self.spend(32)?;
        let args = args.into_iter().map(|arg| self.original(arg)).collect();
        let reason = Reason::Axiom(theories::named(name, self.infinity.is_some())?, args);
        let literal = Literal::from(self.read(reason.formula()?));
        let clause = self.steps.add(Lemma { rule: Rule::Valid(reason), clause: vec![literal] });
        Some(Held { literal, scope: Scope::EVERYWHERE, clause })
    }

    /// That a count, a size or a length is at least 0.
    pub(super) fn never_negative(&mut self, term: Term) -> Option<Held> {
        let name = match term.op() {
            Op::Count => "count_not_negative",
            Op::Rest => "rest_not_negative",
            Op::Len => "length_is_natural",
            _ => return None,
        };
        let law = self.instance(name, term.args().to_vec())?;
        self.conjunct(law, Term::int(0).at_most(term))
    }

    /// Learns what a count, a size or a length is in terms of those of its argument's parts.
    pub(super) fn unfold(&mut self, term: Term, at: Scope) -> Option<()> {
        let (&whole, measure) = term.args().split_first()?;
        if *term.op() == Op::Len && self.infinity.is_some() {
            let law = self.instance("length_is_natural", vec![whole])?;
            let finite = self.conjunct(law, !term.equals(inf()))?;
            self.note(finite);
        }
        let name = match (term.op(), whole.op()) {
            (Op::Len, Op::Write) => "length_of_write".into(),
            (Op::Len, Op::Slice) => "length_of_slice".into(),
            (Op::Len, Op::Ite) => return self.length_of_choice(whole, at),
            (Op::Count, Op::Prefix) if self.infinity.is_some() => "prefix_count".into(),
            (Op::Count, Op::BagOf) if self.infinity.is_some() => {
                return self.count_within_length(whole.args()[0], measure[0], at);
            }
            (Op::Count, op) => format!("count_{}", name_in_axioms(op)?),
            (Op::Rest, op) => format!("rest_{}", name_in_axioms(op)?),
            _ => return None,
        };
        let law = self.applied(&name, [whole.args(), measure].concat(), at)?;
        self.learn_anew(law, at)
    }

    /// What an axiom concludes, if its guard holds around `at`.
    pub(super) fn applied(&mut self, name: &str, args: Vec<Term>, at: Scope) -> Option<Held> {
        let law = self.instance(name, args)?;
        let (Op::Implies, &[guard, then]) = (law.literal.atom.op(), law.literal.atom.args()) else {
            return Some(law);
        };
        let premises = [law, self.holds(guard.into(), at)?];
        self.by_definition(then.into(), &premises, law.literal.atom, 0)
    }

    /// No axiom says this, but it follows by congruence on each branch.
    fn length_of_choice(&mut self, array: Term, at: Scope) -> Option<()> {
        let &[test, a, b] = array.args() else { return None };
        let lengths = [array, a, b].map(|it| Term::new(Op::Len, [it]));
        let chosen = Term::new(Op::Ite, [test, lengths[1], lengths[2]]);
        let literal = equal(lengths[0], chosen);
        let mut clauses = Vec::new();
        for (branch, length) in lengths[1..].iter().enumerate() {
            let links = vec![equal(lengths[0], *length).atom, equal(chosen, *length).atom];
            let case = vec![
                self.steps.definition(array, branch)?,
                self.steps.definition(chosen, branch)?,
                self.steps.add(Lemma::congruence(lengths[0], *length)?),
                self.steps.add(Lemma::chain(lengths[0], links)?),
            ];
            let other = if branch == 0 { !test } else { test };
            clauses.push(self.steps.derive(vec![literal, other.into()], case)?);
        }
        let law = self.infer(literal, &[], clauses)?;
        self.learn_anew(law, at)
    }

    /// Before a count or a size is read, learns what the relations between multisets say of it.
    pub(super) fn catch_up(&mut self, term: Term) {
        let (Op::Count | Op::Rest, &[_, measure]) = (term.op(), term.args()) else { return };
        // Meanwhile there seems to be nothing to catch up on, so that they are learnt in order.
        let mut next = self.measured.insert(measure, usize::MAX).unwrap_or(0);
        while let Some(&relation) = self.relations.get(next) {
            self.measured(relation, measure).and_then(|it| self.learn_anew(it, relation.scope));
            next += 1;
        }
        self.measured.insert(measure, next);
    }

    /// What a relation between multisets says of their counts at a resource, or of their sizes.
    pub(super) fn measured(&mut self, relation: Held, measure: Term) -> Option<Held> {
        let axiom = match (relation.literal.atom.op(), measure.sort()) {
            (Op::Eq, Sort::Bag) => "rest_equal",
            (Op::Eq, _) => "equal_at",
            (_, Sort::Bag) => "rest_included",
            _ => "included_at",
        };
        let law = self.instance(axiom, [relation.literal.atom.args(), &[measure]].concat())?;
        let &[_, then] = law.literal.atom.args() else { return None };
        self.by_definition(then.into(), &[law, relation], law.literal.atom, 0)
    }
}

fn name_in_axioms(op: &Op) -> Option<&'static str> {
    Some(match op {
        Op::EmptyBag => "empty",
        Op::Single => "single",
        Op::Sum => "sum",
        Op::Diff => "difference",
        Op::Inter => "intersection",
        Op::Union => "union",
        Op::Ite => "choice",
        _ => return None,
    })
}
