//! Lemmas as text together with a meaning of their own, which shares no code with the product.

use std::collections::BTreeMap;
use std::rc::Rc;

use fastrand::Rng;
use serde_json::Value as Json;

type Bag = BTreeMap<String, i64>;
type Combine = fn(i64, i64) -> i64;

#[derive(Clone, Copy, PartialEq)]
pub enum Fragment {
    Multisets,
    Sizes,
    Arrays,
}

const PARAMS: &str =
    "a: res{}, b: res{}, c: res{}, x: res, y: res, n: int, u: res[], v: res[], i: int, j: int";
/// Keeps every term that is generated inside its domain.
const DOMAIN: &str = "n >= 0 && 0 <= i <= j <= len(u) && j <= len(v) && i < len(u)";

#[derive(Debug)]
pub struct World {
    bags: [Bag; 3],
    names: [String; 2],
    n: i64,
    arrays: [Vec<String>; 2],
    i: i64,
    j: i64,
}

impl World {
    pub fn from_json(args: &Json) -> Self {
        fn field<T: serde::de::DeserializeOwned>(args: &Json, at: usize) -> T {
            serde_json::from_value(args[at].clone()).expect("a value of the parameter's type")
        }
        Self {
            bags: [0, 1, 2].map(|at| field(args, at)),
            names: [3, 4].map(|at| field(args, at)),
            n: field(args, 5),
            arrays: [6, 7].map(|at| field(args, at)),
            i: field(args, 8),
            j: field(args, 9),
        }
    }

    /// Over three resources, with counts and lengths up to 3.
    pub fn small(rng: &mut Rng) -> impl Iterator<Item = Self> {
        let name = |rng: &mut Rng| ["p", "q", "r"][rng.usize(..3)].to_owned();
        std::iter::repeat_with(move || {
            let fill = rng.usize(..6);
            let bag = |rng: &mut Rng| {
                bag_of(&(0..rng.usize(..=fill)).map(|_| name(rng)).collect::<Vec<_>>())
            };
            let arrays =
                [0, 1].map(|_| (0..rng.usize(1..4)).map(|_| name(rng)).collect::<Vec<_>>());
            let j = rng.i64(0..=arrays[0].len().min(arrays[1].len()) as i64);
            let i = rng.i64(0..=j.min(arrays[0].len() as i64 - 1));
            Self {
                bags: [0, 1, 2].map(|_| bag(rng)),
                names: [0, 1].map(|_| name(rng)),
                n: rng.i64(0..4),
                arrays,
                i,
                j,
            }
        })
    }

    fn is_in_domain(&self) -> bool {
        let [u, v] = [0, 1].map(|at| self.arrays[at].len() as i64);
        self.n >= 0 && 0 <= self.i && self.i <= self.j && self.j <= u.min(v) && self.i < u
    }
}

fn bag_of(names: &[String]) -> Bag {
    let count = |name: &String| names.iter().filter(|each| *each == name).count() as i64;
    names.iter().map(|name| (name.clone(), count(name))).collect()
}

fn count(bag: &Bag, name: &str) -> i64 {
    bag.get(name).copied().unwrap_or(0)
}

fn pointwise(a: &Bag, b: &Bag, combine: Combine) -> Bag {
    let counts = a
        .keys()
        .chain(b.keys())
        .map(|name| (name.clone(), combine(count(a, name), count(b, name))));
    counts.filter(|(_, n)| *n > 0).collect()
}

fn is_included(a: &Bag, b: &Bag) -> bool {
    a.iter().all(|(name, n)| *n <= count(b, name))
}

struct Expr<T> {
    text: String,
    value: Rc<dyn Fn(&World) -> T>,
}

fn expr<T>(text: impl Into<String>, value: impl Fn(&World) -> T + 'static) -> Expr<T> {
    Expr { text: text.into(), value: Rc::new(value) }
}

/// `shape` has `_` for each operand.
fn both<A: 'static, B: 'static, T>(
    shape: &str,
    a: Expr<A>,
    b: Expr<B>,
    combine: impl Fn(A, B) -> T + 'static,
) -> Expr<T> {
    let text = shape.replacen('_', &a.text, 1).replacen('_', &b.text, 1);
    expr(text, move |world| combine((a.value)(world), (b.value)(world)))
}

fn one<A: 'static, T>(shape: &str, a: Expr<A>, map: impl Fn(A, &World) -> T + 'static) -> Expr<T> {
    expr(shape.replace('_', &a.text), move |world| map((a.value)(world), world))
}

struct Maker<'a> {
    fragment: Fragment,
    rng: &'a mut Rng,
}

impl Maker<'_> {
    fn resource(&mut self) -> Expr<String> {
        match self.rng.usize(..3) {
            2 if self.fragment == Fragment::Arrays => {
                expr("u[i]", |w| w.arrays[0][w.i as usize].clone())
            }
            at => expr(["x", "y"][at % 2], move |w| w.names[at % 2].clone()),
        }
    }

    fn array(&mut self) -> Expr<Vec<String>> {
        let at = usize::from(self.rng.u8(..4) == 0);
        let mut array = expr(["u", "v"][at], move |w| w.arrays[at].clone());
        for _ in 0..self.rng.usize(..3) {
            let (index, pick): (_, fn(&World) -> i64) =
                if self.rng.bool() { ("i", |w| w.i) } else { ("j", |w| w.j) };
            let resource = self.resource();
            array = one(&format!("_[{index} := {}]", resource.text), array, move |mut cells, w| {
                let at = pick(w) as usize;
                cells.splice(at..cells.len().min(at + 1), [(resource.value)(w)]);
                cells
            });
        }
        match self.rng.u8(..6) {
            0 => one("_[..i]", array, |cells, w| cells[..w.i as usize].to_vec()),
            1 => one("_[j..]", array, |cells, w| cells[w.j as usize..].to_vec()),
            2 => one("_[i..j]", array, |cells, w| cells[w.i as usize..w.j as usize].to_vec()),
            3 => one("_[..j][i..]", array, |cells, w| cells[w.i as usize..w.j as usize].to_vec()),
            _ => array,
        }
    }

    fn bag(&mut self, depth: u32) -> Expr<Bag> {
        let operators: [(_, Combine); 4] = [
            ("(_ + _)", |a, b| a + b),
            ("(_ - _)", |a, b| a - b),
            ("(_ & _)", i64::min),
            ("(_ | _)", i64::max),
        ];
        match self.rng.usize(..if depth == 0 { 5 } else { 13 }) {
            0..3 if self.fragment == Fragment::Arrays => {
                one("bagof(_)", self.array(), |cells, _| bag_of(&cells))
            }
            at @ 0..3 => expr(["a", "b", "c"][at], move |w| w.bags[at].clone()),
            3 => both("{_: _}", self.resource(), self.amount(), |name, n| {
                pointwise(&[(name, n)].into(), &Bag::new(), i64::max)
            }),
            4 => expr("a", |w| w.bags[0].clone()),
            pick => {
                let (shape, combine) = operators[pick % 4];
                both(shape, self.bag(depth - 1), self.bag(depth - 1), move |a, b| {
                    pointwise(&a, &b, combine)
                })
            }
        }
    }

    fn amount(&mut self) -> Expr<i64> {
        match self.rng.i64(0..4) {
            3 => expr("n", |w| w.n),
            n => expr(n.to_string(), move |_| n),
        }
    }

    fn number(&mut self, depth: u32) -> Expr<i64> {
        match self.rng.u8(..if depth == 0 { 5 } else { 8 }) {
            0 => self.amount(),
            1..4 if self.fragment == Fragment::Sizes => {
                one("size(_)", self.bag(2), |bag, _| bag.values().sum())
            }
            1..5 => {
                both("count(_, _)", self.bag(1), self.resource(), |bag, name| count(&bag, &name))
            }
            5 => one("(_ * 3 / 2)", self.number(depth - 1), |n, _| (n * 3).div_euclid(2)),
            _ => both("(_ + _)", self.number(depth - 1), self.number(depth - 1), |a, b| a + b),
        }
    }

    fn atom(&mut self, depth: u32) -> Expr<bool> {
        match self.rng.u8(..10) {
            0..3 if self.fragment == Fragment::Sizes => {
                both("_ <= _", self.number(1), self.number(1), |a, b| a <= b)
            }
            0 if self.fragment == Fragment::Arrays => {
                both("_ == _", self.array(), self.array(), |a, b| a == b)
            }
            0..4 => both("_ <= _", self.bag(depth), self.bag(depth), |a, b| is_included(&a, &b)),
            4 | 5 => both("_ == _", self.bag(depth), self.bag(depth), |a, b| a == b),
            6 => both("_ < _", self.bag(depth), self.bag(depth), |a, b| {
                a != b && is_included(&a, &b)
            }),
            7 => both("_ <= _", self.number(1), self.number(1), |a, b| a <= b),
            8 => both("_ == _", self.number(1), self.number(0), |a, b| a == b),
            _ => both("(!(_) || _)", self.atom(1), self.atom(1), |a, b| !a || b),
        }
    }
}

pub struct Lemma {
    requires: Vec<Expr<bool>>,
    ensures: Expr<bool>,
}

impl Lemma {
    /// One that a few random values satisfy and do not refute, so that it is true or nearly so.
    pub fn plausible(fragment: Fragment, rng: &mut Rng) -> Self {
        let trials = [3, 20, 100][rng.usize(..3)];
        loop {
            let count = rng.usize(..3);
            let mut maker = Maker { fragment, rng };
            let depth = if fragment == Fragment::Arrays { 1 } else { 2 };
            let lemma = Self {
                requires: (0..count).map(|_| maker.atom(1)).collect(),
                ensures: maker.atom(depth),
            };
            let allowed: Vec<_> =
                World::small(rng).take(trials).filter(|world| lemma.allows(world)).collect();
            if !allowed.is_empty() && !allowed.iter().any(|world| lemma.is_false_in(world)) {
                return lemma;
            }
        }
    }

    fn allows(&self, world: &World) -> bool {
        world.is_in_domain() && self.requires.iter().all(|clause| (clause.value)(world))
    }

    pub fn is_false_in(&self, world: &World) -> bool {
        self.allows(world) && !(self.ensures.value)(world)
    }

    pub fn text(&self, number: usize) -> String {
        let requires: String =
            self.requires.iter().map(|clause| format!("\n  requires {}", clause.text)).collect();
        format!(
            "lemma l{number}({PARAMS})\n  requires {DOMAIN}{requires}\n  ensures {};\n",
            self.ensures.text
        )
    }
}
