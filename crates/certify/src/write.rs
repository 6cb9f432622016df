//! Terms and steps as lines of a certificate.

use std::fmt::Write;

use logic::{Op, Term, Value};
use proof::{Fault, Kernel, Literal, Rule, Terms, spelling};
use rustc_hash::{FxHashMap, FxHashSet};
use vcgen::{Reason, names};

use crate::solver::{ClauseId, Origin};

/// The number of `term`, after the lines that define it if it has none yet.
pub fn term(term: Term, terms: &mut Terms, text: &mut String) -> usize {
    if let Some(number) = terms.number(term) {
        return number;
    }
    let mut line = match term.op() {
        _ if term == names::any_resource() => "resource".into(),
        Op::Var(var) => format!("var {} {}", var.id, var.sort),
        Op::Bound(index, sort) => format!("bound {index} {sort}"),
        _ if let Some(n) = term.as_finite() => format!("int {n}"),
        Op::Const(Value::Str(string)) => {
            format!("str {}", diagnostics::printable_json(&serde_json::Value::from(&**string)))
        }
        Op::Forall(sort) => format!("forall {sort}"),
        Op::Exists(sort) => format!("exists {sort}"),
        Op::Spec(id, sort) => format!("spec {} {sort}", id.0),
        Op::EmptyArray(element) => format!("empty {element}"),
        Op::Witness(quantifier) => format!("witness {}", self::term(*quantifier, terms, text)),
        Op::Stray(op) => format!("stray {}", name(op)),
        op => name(op).into(),
    };
    term.args().iter().for_each(|&arg| _ = write!(line, " {}", self::term(arg, terms, text)));
    _ = writeln!(text, "t {line}");
    terms.add(term)
}

fn name(op: &Op) -> &'static str {
    spelling::PLAIN.iter().find(|(_, known)| known == op).map_or("?", |(name, _)| name)
}

/// The proof of one function. Its kernel numbers terms and clauses as the checker's will.
pub struct Writer<'a> {
    pub kernel: Kernel<'a>,
    pub text: String,
}

/// Clauses, each of which follows from earlier ones.
pub trait Derivation {
    fn origin(&self, id: ClauseId) -> &Origin;
    fn clause(&self, id: ClauseId) -> Vec<Literal>;
}

/// For the clauses of one derivation that are written, their numbers in the certificate.
pub type Numbers = FxHashMap<ClauseId, usize>;

impl Writer<'_> {
    /// Proves the goal from the clause `last`, with only the steps that it rests on. A step that
    /// the kernel refuses is not written, so another proof can follow.
    pub fn conclude(
        &mut self,
        clauses: &impl Derivation,
        last: ClauseId,
        numbers: &mut Numbers,
    ) -> Result<(), Fault> {
        let (mut todo, mut seen, mut needed) = (vec![last], FxHashSet::default(), Vec::new());
        while let Some(id) = todo.pop() {
            if !numbers.contains_key(&id) && seen.insert(id) {
                // What brings its own terms along goes first, so that few are spelled out.
                let turn = match clauses.origin(id) {
                    Origin::Rule(Rule::Known(_) | Rule::Assumed(_)) => 0,
                    Origin::Rule(Rule::Valid(_)) => 1,
                    Origin::Rule(_) => 2,
                    Origin::Derived(hints) => {
                        todo.extend(hints);
                        2
                    }
                };
                needed.push((turn, id));
            }
        }
        needed.sort_unstable();
        let renumber = |hints: &[ClauseId], numbers: &Numbers| -> Vec<_> {
            hints.iter().map(|hint| numbers[hint]).collect()
        };
        for (_, id) in needed {
            let number = match clauses.origin(id) {
                Origin::Rule(rule) => self.step(rule)?,
                Origin::Derived(hints) => {
                    self.step(&Rule::Propagation(clauses.clause(id), renumber(hints, numbers)))?
                }
            };
            numbers.insert(id, number);
        }
        let last = numbers[&last];
        self.kernel.conclude(&[last]).inspect(|()| _ = writeln!(self.text, "qed {last}"))
    }

    fn step(&mut self, rule: &Rule) -> Result<usize, Fault> {
        let line = match rule {
            Rule::Known(at) => format!("known {at}"),
            Rule::Assumed(at) => format!("assumed {at}"),
            Rule::Valid(Reason::Axiom(axiom, args)) => {
                format!("axiom {}{}", axiom.name, self.terms(args))
            }
            Rule::Valid(Reason::Instance { quantifier, at }) => {
                format!("instance{}", self.terms(&[*quantifier, *at]))
            }
            Rule::Valid(Reason::Witness { quantifier }) => {
                format!("witness{}", self.terms(&[*quantifier]))
            }
            Rule::Valid(Reason::BelowInfinity(term)) => format!("finite{}", self.terms(&[*term])),
            Rule::Valid(Reason::Given) => return Err(Fault::Misapplied),
            Rule::Definition(term, number) => format!("def{} {number}", self.terms(&[*term])),
            Rule::Congruence(a, b) => format!("cong{}", self.terms(&[*a, *b])),
            Rule::Chain(start, links) => {
                format!("chain{}{}", self.terms(&[*start]), self.terms(links))
            }
            Rule::Sum(premises) => {
                let premise =
                    |(factor, premise): &(_, _)| format!(" {factor}{}", self.literal(*premise));
                format!("sum{}", premises.iter().map(premise).collect::<String>())
            }
            Rule::Propagation(claim, hints) => {
                let claim: String = claim.iter().map(|&literal| self.literal(literal)).collect();
                format!("unit{claim} by{}", listed(hints.iter().copied()))
            }
        };
        self.kernel.apply(rule).inspect(|_| _ = writeln!(self.text, "{line}"))
    }

    fn terms(&mut self, terms: &[Term]) -> String {
        listed(terms.iter().map(|&each| term(each, &mut self.kernel.terms, &mut self.text)))
    }

    fn literal(&mut self, Literal { atom, holds }: Literal) -> String {
        let sign = if holds { "" } else { "!" };
        format!(" {sign}{}", term(atom, &mut self.kernel.terms, &mut self.text))
    }
}

/// Each number after a space.
pub fn listed(numbers: impl Iterator<Item = usize>) -> String {
    let mut words = String::new();
    numbers.for_each(|number| _ = write!(words, " {number}"));
    words
}
