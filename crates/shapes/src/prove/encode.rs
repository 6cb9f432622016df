//! Facts about integers and finite sets, as ground formulas.
//!
//! A set is looked at only at finitely many points: the elements that the query names, and a
//! witness for each inclusion that may be false. That loses nothing, since a model of the ground
//! formula gives each set just the points that it holds.

use logic::{Op, OrderedSet, Term as Ground};

use crate::ir::{Fact, Sort, Term, Terms, Var};

/// Things that are to hold together.
#[derive(Clone)]
pub struct Query {
    pub facts: Vec<Fact>,
    /// In each group, no two members have an element in common. A member that is no set stands
    /// for the set of itself.
    pub apart: Vec<Vec<Term>>,
}

impl Query {
    pub fn of(facts: Vec<Fact>) -> Self {
        Self { facts, apart: Vec::new() }
    }
}

/// Numbers variables by first use, so that queries which differ only in names come out equal.
pub struct Encoder {
    vars: OrderedSet<Var>,
    pub points: OrderedSet<Ground>,
    next_witness: usize,
}

/// The kinds of unknown, which share one range of ids.
#[derive(Clone, Copy)]
enum Unknown {
    Variable,
    Witness,
    Owner,
    Selector,
}

fn unknown(kind: Unknown, number: usize, sort: logic::Sort) -> Ground {
    logic::Var { id: 4 * number + kind as usize, sort }.into()
}

pub fn selector(number: usize) -> Ground {
    unknown(Unknown::Selector, number, logic::Sort::Bool)
}

/// How many witnesses `fact` needs in order to have the given truth. Notes its elements.
fn survey(fact: &Fact, truth: bool, elements: &mut Vec<Term>) -> usize {
    match fact {
        Fact::Equal(a, b) | Fact::Subset(a, b) if a.sort() == Sort::Set => {
            elements.extend([a, b].iter().flat_map(|set| set.as_union().0).cloned());
            usize::from(!truth)
        }
        Fact::Not(fact) => survey(fact, !truth, elements),
        Fact::All(parts) | Fact::Any(parts) => {
            parts.iter().map(|it| survey(it, truth, elements)).sum()
        }
        _ => 0,
    }
}

impl Encoder {
    /// The formula for `query`, under which `selector(n)` makes the `n`th of `goals` false. At
    /// most one selector may be assumed at a time.
    pub fn encode(query: &Query, goals: &[Fact]) -> (Self, Ground) {
        let mut elements = Vec::new();
        let given: usize = query.facts.iter().map(|it| survey(it, true, &mut elements)).sum();
        let shared = goals.iter().map(|goal| survey(goal, false, &mut elements)).max().unwrap_or(0);
        let mut encoder =
            Self { vars: Default::default(), points: Default::default(), next_witness: 0 };
        let elements: Vec<_> = elements.iter().map(|element| encoder.number(element)).collect();
        encoder.points.extend((0..given + shared).map(Self::witness).chain(elements));

        let mut parts: Vec<_> = query.facts.iter().map(|fact| encoder.fact(fact, true)).collect();
        for (number, group) in query.apart.iter().enumerate() {
            parts.push(encoder.apart(number, group));
        }
        for (number, goal) in goals.iter().enumerate() {
            encoder.next_witness = given;
            parts.push(selector(number).implies(encoder.fact(goal, false)));
        }
        query.facts.visit(&mut |var| _ = encoder.vars.insert(var));
        (encoder, Ground::all(parts))
    }

    pub fn vars(&self) -> Vec<Var> {
        self.vars.iter().copied().collect()
    }

    fn witness(number: usize) -> Ground {
        unknown(Unknown::Witness, number, logic::Sort::Int)
    }

    pub fn number(&mut self, term: &Term) -> Ground {
        match term {
            Term::Zero | Term::Union(_) => Ground::int(0),
            Term::Var(var) => {
                unknown(Unknown::Variable, self.vars.insert_full(*var).0, logic::Sort::Int)
            }
            Term::Sum(sum) => {
                sum.parts.iter().fold(Ground::int(sum.constant.clone()), |total, (var, factor)| {
                    let factors = [Ground::int(factor.clone()), self.number(&Term::Var(*var))];
                    total.plus(Ground::new(Op::Mul, factors))
                })
            }
        }
    }

    /// The solver takes a read of an array for an unknown function.
    pub fn holds(&mut self, set: Var, point: Ground) -> Ground {
        let sort = logic::Sort::array_of(logic::Sort::Bool);
        Ground::new(
            Op::Read,
            [unknown(Unknown::Variable, self.vars.insert_full(set).0, sort), point],
        )
    }

    fn member(&mut self, set: &Term, point: Ground) -> Ground {
        let (elements, sets) = set.as_union();
        let mut ways: Vec<_> = elements.iter().map(|it| self.number(it).equals(point)).collect();
        ways.extend(sets.iter().map(|&set| self.holds(set, point)));
        Ground::any(ways)
    }

    fn subset(&mut self, a: &Term, b: &Term) -> Ground {
        let ((elements, sets), mut parts) = (a.as_union(), Vec::new());
        for element in elements {
            let point = self.number(element);
            parts.push(self.member(b, point));
        }
        for &set in sets {
            for point in self.points.clone() {
                parts.push(self.holds(set, point).implies(self.member(b, point)));
            }
        }
        Ground::all(parts)
    }

    /// Whether a new witness is in `a` and in `b`.
    fn at_witness(&mut self, a: &Term, b: &Term) -> (Ground, Ground) {
        let witness = Self::witness(self.next_witness);
        self.next_witness += 1;
        (self.member(a, witness), self.member(b, witness))
    }

    /// That `fact` has the given truth.
    fn fact(&mut self, fact: &Fact, truth: bool) -> Ground {
        let signed = |formula: Ground| if truth { formula } else { !formula };
        match fact {
            Fact::Equal(a, b) if a.sort() != Sort::Set => {
                signed(self.number(a).equals(self.number(b)))
            }
            Fact::AtMost(a, b) => signed(self.number(a).at_most(self.number(b))),
            Fact::Equal(a, b) if truth => self.subset(a, b).and(self.subset(b, a)),
            Fact::Subset(a, b) if truth => self.subset(a, b),
            Fact::Equal(a, b) => {
                let (in_a, in_b) = self.at_witness(a, b);
                in_a.and(!in_b).or(in_b.and(!in_a))
            }
            Fact::Subset(a, b) => {
                let (in_a, in_b) = self.at_witness(a, b);
                in_a.and(!in_b)
            }
            Fact::Not(fact) => self.fact(fact, !truth),
            Fact::All(parts) | Fact::Any(parts) => {
                let parts: Vec<_> = parts.iter().map(|part| self.fact(part, truth)).collect();
                if matches!(fact, Fact::All(_)) == truth {
                    Ground::all(parts)
                } else {
                    Ground::any(parts)
                }
            }
        }
    }

    /// A function gives each element the position of its owner, which takes no pairs.
    fn apart(&mut self, number: usize, group: &[Term]) -> Ground {
        let owners = unknown(Unknown::Owner, number, logic::Sort::array_of(logic::Sort::Int));
        let mut parts = Vec::new();
        for (position, member) in group.iter().enumerate() {
            let owns = |point| Ground::new(Op::Read, [owners, point]).equals(Ground::int(position));
            if member.sort() != Sort::Set {
                parts.push(owns(self.number(member)));
                continue;
            }
            for point in self.points.clone() {
                parts.push(self.member(member, point).implies(owns(point)));
            }
        }
        Ground::all(parts)
    }
}
