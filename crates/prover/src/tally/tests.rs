//! Random lines against evaluation: in no world where the facts so far hold is a settled goal
//! false or a settled probe true.

use fastrand::Rng;
use logic::{Bag, Evaluator, Int, Op, Sort, Term, Value, Var};

use super::settled;
use crate::Line;

const NAMES: [&str; 3] = ["a", "b", "c"];
const VARS_OF_A_SORT: usize = 3;

fn sorts() -> [Sort; 5] {
    [Sort::Int, Sort::Bag, Sort::Str, Sort::Bool, Sort::array_of(Sort::Str)]
}

/// Later terms are built on earlier ones, and guards on guards, as in a function.
struct Maker {
    rng: Rng,
    infinity: bool,
    made: Vec<Term>,
    guards: Vec<Term>,
}

impl Maker {
    fn old(&mut self, sort: Sort) -> Term {
        let made: Vec<_> = self.made.iter().filter(|term| term.sort() == sort).collect();
        match (self.rng.u8(..8), sort) {
            (..3, _) if !made.is_empty() => *made[self.rng.usize(..made.len())],
            (3, Sort::Int) if self.infinity && self.rng.u8(..3) == 0 => Term::int(Int::Inf),
            (3 | 4, Sort::Int) => Term::int(self.rng.i32(-1..3)),
            (3 | 4, Sort::Str) => Term::str(NAMES[self.rng.usize(..2)]),
            (3 | 4, Sort::Bag) => self.old(Sort::Str).single(Term::int(self.rng.i32(..3).max(1))),
            _ => Var { id: self.rng.usize(..VARS_OF_A_SORT), sort }.into(),
        }
    }

    fn guard(&mut self) -> Term {
        self.guards[self.rng.usize(..self.guards.len())]
    }

    fn term(&mut self) -> Term {
        use {Op::*, Sort::*};
        let array = Sort::array_of(Str);
        let shapes: [(Op, &[Sort]); 21] = [
            (Add, &[Int, Int]),
            (Sub, &[Int, Int]),
            (Neg, &[Int]),
            (Mul, &[Int, Int]),
            (Div, &[Int, Int]),
            (Read, &[array, Int]),
            (Min, &[Int, Int]),
            (Max, &[Int, Int]),
            (Sum, &[Bag, Bag]),
            (Diff, &[Bag, Bag]),
            (Inter, &[Bag, Bag]),
            (Union, &[Bag, Bag]),
            (Single, &[Str, Int]),
            (Single, &[Str, Int]),
            (Single, &[Str, Int]),
            (Count, &[Bag, Str]),
            (Count, &[Bag, Str]),
            (Len, &[array]),
            (Len, &[array]),
            (Write, &[array, Int, Str]),
            (Slice, &[array, Int, Int]),
        ];
        match shapes.get(self.rng.usize(..shapes.len() + 6)) {
            Some((op, sorts)) => {
                Term::new(op.clone(), sorts.iter().map(|&it| self.old(it)).collect::<Vec<_>>())
            }
            None if self.rng.u8(..6) == 0 => Term::new(Rest, [self.old(Bag), Term::empty_bag()]),
            None => {
                let sort = [Int, Int, Bag, Bag, array][self.rng.usize(..5)];
                self.guard().choose(self.old(sort), self.old(sort))
            }
        }
    }

    fn claim(&mut self) -> Term {
        let sort = [Sort::Int, Sort::Bag][self.rng.usize(..2)];
        let (a, b) = (self.old(sort), self.old(sort));
        match self.rng.u8(..14) {
            0 | 1 => a.equals(b),
            2 => !a.equals(b),
            3 => !a.at_most(b),
            4 => self.old(Sort::Int).below(self.old(Sort::Int)),
            5 => !self.old(Sort::Int).below(self.old(Sort::Int)),
            6 => self.old(Sort::Bool),
            7 => self.claim().or(self.claim()),
            8 => self.claim().and(self.claim()),
            9 => self.claim().choose(self.claim(), Term::bool(false)),
            _ => a.at_most(b),
        }
    }

    /// A sum of elements of one array, and its `bagof`.
    fn elements(&mut self) -> [Term; 2] {
        let array = Var { id: 0, sort: Sort::array_of(Sort::Str) }.into();
        let start = if self.rng.u8(..4) == 0 { self.old(Sort::Int) } else { Term::int(0) };
        let mut sum = Term::empty_bag();
        for _ in 0..self.rng.u8(1..4) {
            let element = Term::new(Op::Read, [array, start.plus(Term::int(self.rng.i32(0..3)))]);
            sum = sum.plus(element.single(Term::int(1 + i32::from(self.rng.u8(..8) == 0))));
            self.made.extend([element, sum]);
        }
        [sum, Term::new(Op::BagOf, [array])]
    }

    /// Lines about such sums, in an array that may be too short for them.
    fn spending(&mut self) -> Line {
        let ([sum, whole], guard) = (self.elements(), self.guard());
        let (sum, other) = (self.guard().choose(sum, self.old(Sort::Bag)), self.old(Sort::Bag));
        let (element, length) = (self.old(Sort::Str), whole.args()[0].length());
        let guard = guard.and(Term::int(self.rng.i32(1..4)).at_most(length));
        self.guards.push(guard);
        match self.rng.u8(..8) {
            0 => Line::Fact(guard.implies(whole.at_most(other))),
            1 => Line::Goal(guard.implies(whole.at_most(sum))),
            2 => Line::Goal(guard.implies(sum.at_most(other))),
            3 => Line::Goal(guard.implies(sum.count(element).below(whole.count(element)))),
            4 => Line::Goal(guard.implies(Term::int(0).below(whole.minus(sum).count(element)))),
            _ => Line::Goal(guard.implies(sum.at_most(whole))),
        }
    }

    fn line(&mut self) -> Line {
        let term = self.term();
        self.made.push(term);
        let (guard, claim) = (self.guard(), self.claim());
        match self.rng.u8(..16) {
            0 | 1 => self.guards.extend([guard.and(claim), guard.and(!claim)]),
            2 => {
                let either = guard.or(self.guard());
                self.guards.push(either);
            }
            3..6 => return Line::Fact(guard.implies(claim)),
            _ => return Line::Goal(guard.implies(claim)),
        }
        Line::Probe(self.guard())
    }
}

fn value(sort: Sort, infinity: bool, rng: &mut Rng) -> Value {
    let mut or_inf = |range| match rng.i32(range) {
        _ if infinity && rng.u8(..3) == 0 => Int::Inf,
        n => Int::from(n),
    };
    match sort {
        Sort::Int => Value::Int(or_inf(-2..4)),
        Sort::Bool => Value::Bool(rng.bool()),
        Sort::Str => Value::str(NAMES[rng.usize(..3)]),
        Sort::Bag => Value::Bag(Bag::from_iter(NAMES.map(|name| (name.into(), or_inf(-1..3))))),
        _ => Value::array((0..rng.usize(..5)).map(|_| value(Sort::Str, false, rng))),
    }
}

/// Gives a term outside its domain some value, since the claims must hold whichever it has.
fn total(formula: Term) -> Term {
    let mut done = rustc_hash::FxHashMap::default();
    for term in Term::subterms([formula]) {
        let args: Vec<_> = term.args().iter().map(|arg| done[arg]).collect();
        let whole = Term::new(term.op().clone(), args);
        let stray = Var { id: VARS_OF_A_SORT, sort: term.sort() }.into();
        let finite = whole.finite_operands().iter().map(|it| it.below(Term::int(Int::Inf)));
        done.insert(term, Term::all(finite.chain(whole.domain())).choose(whole, stray));
    }
    done[&formula]
}

#[test]
fn whatever_is_settled_is_so_in_every_world() {
    try_in_many_worlds(false, Maker::line);
}

#[test]
fn and_in_every_world_with_inf() {
    try_in_many_worlds(true, Maker::line);
}

#[test]
fn and_of_the_elements_of_an_array() {
    try_in_many_worlds(
        false,
        |maker| if maker.rng.bool() { maker.spending() } else { maker.line() },
    );
}

fn try_in_many_worlds(infinity: bool, line: fn(&mut Maker) -> Line) {
    let rounds = std::env::var("TALLIES").map_or(400, |it| it.parse().expect("a number"));
    let mut confirmed = 0;
    for seed in 0..rounds {
        let guards = vec![Term::bool(true); 2];
        let mut maker = Maker { rng: Rng::with_seed(seed), infinity, made: Vec::new(), guards };
        let lines: Vec<_> = (0..24).map(|_| line(&mut maker)).collect();
        let settled = settled(&lines, infinity, || false);
        let formulas: Vec<_> = lines.iter().map(|line| total(line.formula())).collect();
        for _ in 0..40 {
            let world = sorts().map(|sort| [(); 4].map(|()| value(sort, infinity, &mut maker.rng)));
            let value_of = |var: Var| {
                Some(world[sorts().iter().position(|&sort| sort == var.sort)?][var.id].clone())
            };
            let mut evaluator = Evaluator::new(&[], &value_of);
            for (at, line) in lines.iter().enumerate() {
                let mut holds = || evaluator.holds(formulas[at]).expect("every term has a value");
                match line {
                    Line::Fact(_) if !holds() => break,
                    _ if settled[at] => {
                        let is_goal = matches!(line, Line::Goal(_));
                        assert_eq!(holds(), is_goal, "seed {seed}: {:#?}", &lines[..=at]);
                        confirmed += usize::from(line.formula().as_bool().is_none());
                    }
                    _ => {}
                }
            }
        }
    }
    assert!(confirmed as u64 > 10 * rounds, "only {confirmed} claims were put to the test");
}
