//! Formulas of programs to formulas in the language of the axioms.

use logic::{Op, Sort, SpecFn, SpecId, Term, Var};
use rustc_hash::FxHashMap;

use crate::{TooLarge, names};

/// How many terms the unfolding of one `spec fn` may have.
pub const LARGEST_DEFINITION: usize = 100_000;

/// Unfolds definitions, reads `size(a)` as `rest(a, {})`, and takes each resource for the string
/// that it is `fromstr` of, which loses nothing since that pairing is one to one.
pub struct Normaliser<'a> {
    specs: &'a [SpecFn],
    done: FxHashMap<Term, Term>,
    definitions: FxHashMap<SpecId, Result<Term, TooLarge>>,
    /// Quantifiers that were opened so far; each has a placeholder of its own.
    opened: usize,
}

impl<'a> Normaliser<'a> {
    pub fn new(specs: &'a [SpecFn]) -> Self {
        Self { specs, done: Default::default(), definitions: Default::default(), opened: 0 }
    }

    pub fn normalise(&mut self, term: Term) -> Result<Term, TooLarge> {
        if let Some(&known) = self.done.get(&term) {
            return Ok(known);
        }
        let normal = match term.bound_sort() {
            Some(sort) => self.quantifier(term, sort)?,
            None => {
                let args = term.args().iter().map(|&arg| self.normalise(arg));
                let args = args.collect::<Result<Vec<_>, _>>()?;
                self.application(term.op(), &args)?
            }
        };
        self.done.insert(term, normal);
        Ok(normal)
    }

    fn quantifier(&mut self, quantifier: Term, sort: Sort) -> Result<Term, TooLarge> {
        self.opened += 1;
        let var = names::placeholder(self.opened, sort);
        let body = self.normalise(quantifier.open(var.into()))?;
        let var = Var { sort: without_res(sort), ..var };
        let bind =
            if matches!(quantifier.op(), Op::Forall(_)) { Term::forall } else { Term::exists };
        let whole = bind(var, body);
        Ok(Term::folded(whole.op().clone(), whole.args()))
    }

    fn application(&mut self, op: &Op, args: &[Term]) -> Result<Term, TooLarge> {
        Ok(match op {
            Op::Var(var) => Var { sort: without_res(var.sort), ..*var }.into(),
            Op::FromStr | Op::MapFromStr => args[0],
            Op::Size => Term::new(Op::Rest, [args[0], Term::empty_bag()]),
            Op::EmptyArray(element) => Term::new(Op::EmptyArray(without_res(*element)), []),
            Op::Spec(id, result) => match self.specs[id.0].body {
                Some(body) => {
                    self.definition(*id, body)?.substitute(|param| args.get(param.id).copied())
                }
                None => Term::new(Op::Spec(*id, without_res(*result)), args),
            },
            _ => Term::folded(op.clone(), args),
        })
    }

    fn definition(&mut self, id: SpecId, body: Term) -> Result<Term, TooLarge> {
        if let Some(known) = self.definitions.get(&id) {
            return *known;
        }
        let small = |body: Term| Term::subterms([body]).len() <= LARGEST_DEFINITION;
        let normal =
            self.normalise(body).and_then(|body| small(body).then_some(body).ok_or(TooLarge));
        self.definitions.insert(id, normal);
        normal
    }
}

/// The sort that a term of `sort` has once it is normalised.
pub fn without_res(sort: Sort) -> Sort {
    match sort {
        Sort::Res => Sort::Str,
        Sort::Array(element) => Sort::array_of(without_res(*element)),
        other => other,
    }
}
