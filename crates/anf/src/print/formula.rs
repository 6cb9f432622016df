//! Terms in the user's syntax.

use logic::{Op, SpecFn, Term, Var};
use rustc_hash::FxHashSet;

use super::chains::{Conjunct, Link, conjuncts};
use super::names::bound_name;

/// `formula` with as few parentheses as it needs. `name_of` names its free variables.
pub fn print_formula(formula: Term, specs: &[SpecFn], name_of: &dyn Fn(Var) -> String) -> String {
    let taken = formula.vars().map(name_of).collect();
    let mut printer = Printer { specs, name_of, taken, bound: Vec::new(), text: String::new() };
    printer.term(formula, Place::ALONE);
    printer.text
}

/// How tightly a form binds, loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Iff,
    Implies,
    Or,
    And,
    Comparison,
    Union,
    Inter,
    Sum,
    Product,
    Prefix,
    Postfix,
}

/// What may stand somewhere without parentheses.
#[derive(Clone, Copy)]
struct Place {
    loosest: Level,
    /// Whether nothing follows that a quantifier or an `else` branch would swallow.
    is_last: bool,
}

impl Place {
    const ALONE: Place = Place { loosest: Level::Iff, is_last: true };

    fn inner(loosest: Level) -> Self {
        Self { loosest, is_last: false }
    }
}

/// The symbol of an infix operator, its level, and the loosest levels of its left and right sides.
fn infix(op: &Op) -> Option<(&'static str, [Level; 3])> {
    use Level::*;
    Some(match op {
        Op::Implies => ("==>", [Implies, Or, Implies]),
        Op::Union => ("|", [Union, Union, Inter]),
        Op::Inter => ("&", [Inter, Inter, Sum]),
        Op::Add | Op::Sum => ("+", [Sum, Sum, Product]),
        Op::Sub | Op::Diff => ("-", [Sum, Sum, Product]),
        Op::Concat => ("++", [Sum, Sum, Product]),
        Op::Mul => ("*", [Product, Product, Prefix]),
        Op::Div => ("/", [Product, Product, Prefix]),
        Op::Mod => ("%", [Product, Product, Prefix]),
        _ => return None,
    })
}

struct Printer<'a> {
    specs: &'a [SpecFn],
    name_of: &'a dyn Fn(Var) -> String,
    /// The names of the free variables and of `bound`.
    taken: FxHashSet<String>,
    /// The variables of the quantifiers around this place, innermost last.
    bound: Vec<String>,
    text: String,
}

impl Printer<'_> {
    fn write(&mut self, text: &str) {
        self.text.push_str(text);
    }

    /// Runs `print`, in parentheses unless it `fits`; tells it whether it is then the last thing.
    fn grouped(&mut self, fits: bool, place: Place, print: impl FnOnce(&mut Self, bool)) {
        self.write(if fits { "" } else { "(" });
        print(self, place.is_last || !fits);
        self.write(if fits { "" } else { ")" });
    }

    /// Prints `parts` with an operator of `level` between them; each may be as loose as `operand`.
    fn joined<T>(
        &mut self,
        parts: &[T],
        (symbol, level, operand): (&str, Level, Level),
        place: Place,
        print: impl Fn(&mut Self, &T, Place),
    ) {
        if let [only] = parts {
            return print(self, only, place);
        }
        self.grouped(level >= place.loosest, place, |this, is_last| {
            for (at, part) in parts.iter().enumerate() {
                this.write(if at == 0 { "" } else { symbol });
                print(
                    this,
                    part,
                    Place { loosest: operand, is_last: is_last && at + 1 == parts.len() },
                );
            }
        });
    }

    fn term(&mut self, term: Term, place: Place) {
        if let Some(entries) = multiset_literal(term) {
            return self.listed("{", &entries, "}", |this, entry| this.form("@: @", entry.args()));
        }
        if let Some(elements) = array_literal(term) {
            return self.listed("[", &elements, "]", |this, &each| this.term(each, Place::ALONE));
        }
        match (term.op(), term.args()) {
            (op @ (Op::And | Op::Or), []) => self.term(Term::bool(*op == Op::And), place),
            (Op::Or, _) => {
                let syntax = (" || ", Level::Or, Level::And);
                self.joined(&flattened(term), syntax, place, |this, &part, place| {
                    this.term(part, place)
                });
            }
            (Op::And, _) => self.conjunction(&flattened(term), place),
            (Op::Eq | Op::Le | Op::Lt | Op::Include, _) => self.conjunction(&[term], place),
            (Op::Not, [equal]) if *equal.op() == Op::Eq => self.conjunction(&[term], place),
            (Op::Not, &[operand]) => self.prefixed("!", operand, place),
            // `-7` is a constant.
            (Op::Neg, args @ [operand]) if operand.as_const().is_some() => self.form("-(@)", args),
            (Op::Neg, &[operand]) => self.prefixed("-", operand, place),
            (Op::Ite, args) => {
                self.grouped(place.is_last, place, |this, _| this.form("if @ then @ else @", args))
            }
            (Op::Forall(_) | Op::Exists(_), _) => {
                self.grouped(place.is_last, place, |this, _| this.quantified(term))
            }
            (op, args) => match infix(op) {
                Some(syntax) => self.binary(syntax, args[0], args[1], place),
                None => self.tight(op, args),
            },
        }
    }

    /// The forms that never need parentheses.
    fn tight(&mut self, op: &Op, args: &[Term]) {
        let form = match op {
            Op::Var(var) => return self.write(&(self.name_of)(*var)),
            Op::Const(value) => return self.write(&value.to_string()),
            Op::Bound(index, _) => {
                let name = self.bound.iter().nth_back(*index as usize).cloned();
                return self.write(&name.unwrap_or(format!("#{index}")));
            }
            Op::Spec(id, _) => return self.call(&self.specs[id.0].name, args),
            Op::Slice => {
                let from_start = args[1] == Term::int(0);
                return match (from_start, args[2] == args[0].length()) {
                    (true, false) => self.form("$[..@]", &[args[0], args[2]]),
                    (_, true) => self.form("$[@..]", args),
                    (false, false) => self.form("$[@..@]", args),
                };
            }
            Op::Read => "$[@]",
            Op::Write => "$[@ := @]",
            Op::EmptyBag => "{}",
            Op::Min => "min(@, @)",
            Op::Max => "max(@, @)",
            Op::FromStr => "fromstr(@)",
            Op::Count => "count(@, @)",
            Op::Size => "size(@)",
            Op::Len => "len(@)",
            Op::MapFromStr => "map_fromstr(@)",
            Op::BagOf => "bagof(@)",
            // Only the theories' axioms have the rest, which have no spelling in programs.
            _ => return self.call(&format!("#{op:?}").to_lowercase(), args),
        };
        self.form(form, args);
    }

    /// Prints `form`, with the next of `args` for each `@`, and for each `$` as an array that is
    /// subscripted.
    fn form(&mut self, form: &str, args: &[Term]) {
        let mut args = args.iter();
        for c in form.chars() {
            let place = if c == '$' { Place::inner(Level::Postfix) } else { Place::ALONE };
            match matches!(c, '@' | '$').then(|| args.next()).flatten() {
                Some(&arg) => self.term(arg, place),
                None => self.text.push(c),
            }
        }
    }

    fn call(&mut self, name: &str, args: &[Term]) {
        self.listed(&format!("{name}("), args, ")", |this, &arg| this.term(arg, Place::ALONE));
    }

    fn listed<T>(&mut self, open: &str, parts: &[T], close: &str, print: impl Fn(&mut Self, &T)) {
        self.write(open);
        for (at, part) in parts.iter().enumerate() {
            self.write(if at == 0 { "" } else { ", " });
            print(self, part);
        }
        self.write(close);
    }

    fn prefixed(&mut self, symbol: &str, operand: Term, place: Place) {
        self.write(symbol);
        self.term(operand, Place { loosest: Level::Prefix, ..place });
    }

    fn binary(&mut self, syntax: (&str, [Level; 3]), left: Term, right: Term, place: Place) {
        let (symbol, [level, left_level, right_level]) = syntax;
        self.grouped(level >= place.loosest, place, |this, is_last| {
            this.term(left, Place::inner(left_level));
            this.write(&format!(" {symbol} "));
            this.term(right, Place { loosest: right_level, is_last });
        });
    }

    fn conjunction(&mut self, parts: &[Term], place: Place) {
        let syntax = (" && ", Level::And, Level::Comparison);
        self.joined(&conjuncts(parts), syntax, place, |this, part, place| match part {
            Conjunct::Chain(links) => this.chain(links, place),
            Conjunct::Other(term) => this.term(*term, place),
        });
    }

    fn chain(&mut self, links: &[Link], place: Place) {
        if let [only] = links
            && only.is_equivalence()
        {
            let syntax = ("<==>", [Level::Iff, Level::Iff, Level::Implies]);
            return self.binary(syntax, only.left, only.right, place);
        }
        self.grouped(Level::Comparison >= place.loosest, place, |this, is_last| {
            this.term(links[0].left, Place::inner(Level::Union));
            for (at, link) in links.iter().enumerate() {
                this.write(&format!(" {} ", link.symbol));
                let is_last = is_last && at + 1 == links.len();
                this.term(link.right, Place { loosest: Level::Union, is_last });
            }
        });
    }

    fn quantified(&mut self, whole: Term) {
        let is_forall = |term: Term| matches!(term.op(), Op::Forall(_));
        let (outside, mut body, mut params) = (self.bound.len(), whole, Vec::new());
        while let Op::Forall(sort) | Op::Exists(sort) = body.op()
            && is_forall(body) == is_forall(whole)
        {
            let name = bound_name(*sort, &self.taken);
            params.push(format!("{name}: {sort}"));
            self.taken.insert(name.clone());
            self.bound.push(name);
            body = body.args()[0];
        }
        let keyword = if is_forall(whole) { "forall" } else { "exists" };
        self.write(&format!("{keyword} {} :: ", params.join(", ")));
        self.term(body, Place::ALONE);
        for name in self.bound.drain(outside..) {
            self.taken.remove(&name);
        }
    }
}

/// The operands of a conjunction or disjunction, however they are grouped.
fn flattened(whole: Term) -> Vec<Term> {
    let (mut parts, mut todo) = (Vec::new(), vec![whole]);
    while let Some(next) = todo.pop() {
        if next.op() == whole.op() && !next.args().is_empty() {
            todo.extend(next.args().iter().rev());
        } else {
            parts.push(next);
        }
    }
    parts
}

/// The entries of `{c: 1, d: 2}`.
fn multiset_literal(mut term: Term) -> Option<Vec<Term>> {
    let mut entries = Vec::new();
    while let (Op::Sum, &[rest, last]) = (term.op(), term.args())
        && *last.op() == Op::Single
    {
        entries.push(last);
        term = rest;
    }
    (*term.op() == Op::Single).then(|| entries.into_iter().chain([term]).rev().collect())
}

/// The elements of `[x, y]`.
fn array_literal(mut term: Term) -> Option<Vec<Term>> {
    let mut writes = Vec::new();
    while let (Op::Write, &[rest, index, element]) = (term.op(), term.args()) {
        writes.push((index.as_int()?.to_usize()?, element));
        term = rest;
    }
    let appended = |(at, (index, element))| (at == index).then_some(element);
    matches!(term.op(), Op::EmptyArray(_))
        .then(|| writes.into_iter().rev().enumerate().map(appended).collect())?
}
