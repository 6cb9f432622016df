//! Candidate contracts for one function, and a guess at its results for its callers' guesses.

use anf::Function;
use logic::{Linear, Op, OrderedMap, Sort, Term, Var};

use super::cases::{Case, replace, solutions};
use super::conjuncts;
use super::form::{self, ANY_SIGN, Sign, envelope, form, is_zero, measures, minus};
use super::progress::{Clock, Quantity, combinations};
use super::templates::{comparisons, limits, ranges, relations};
use super::walk::Body;

/// Only the last so many things that a function needs are passed on to its callers.
const MOST_NEEDS: usize = 24;

/// All in terms of the function's parameters and results.
#[derive(Clone, Default)]
pub(super) struct Summary {
    /// The cases of each result.
    pub results: Vec<Vec<Case>>,
    /// What a call is likely to need.
    pub needs: Vec<Term>,
    pub requires: Vec<Term>,
    pub ensures: Vec<Term>,
}

impl Summary {
    pub fn written(function: &Function) -> Self {
        let ensures: Vec<_> = function.ensures.iter().map(|clause| clause.formula).collect();
        Self {
            results: function.results.iter().map(|&result| solutions(result, &ensures)).collect(),
            needs: conjuncts(&function.requires),
            ..Self::default()
        }
    }

    /// `cycle` holds the bodies of the functions that it calls in a circle, itself among them.
    pub fn guessed(function: &Function, body: &Body, cycle: &[&Body]) -> Self {
        let mut summary =
            Self { results: vec![Vec::new(); function.results.len()], ..Self::default() };
        let guesser = Guesser { function, body };
        guesser.direct_needs(&mut summary);
        if cycle.iter().all(|member| member.recursions.is_empty()) {
            guesser.direct_results(&mut summary);
        } else {
            guesser.recursion(cycle, &mut summary);
        }
        guesser.orders(&mut summary);
        summary
    }
}

struct Guesser<'a> {
    function: &'a Function,
    body: &'a Body,
}

impl Guesser<'_> {
    fn is_closed(&self, term: Term) -> bool {
        term.vars().all(|var| self.function.params.contains(&var))
    }

    fn can_ensure(&self, claim: Term) -> bool {
        let Function { params, results, .. } = self.function;
        claim.vars().all(|var| params.contains(&var) || results.contains(&var))
    }

    fn is_closed_form(&self, sum: &Linear) -> bool {
        sum.parts().all(|(part, _)| self.is_closed(part))
    }

    /// The body's obligations, traced back to the parameters.
    fn direct_needs(&self, summary: &mut Summary) {
        // Of several needs on one manager, only the greatest matters.
        let mut spare = OrderedMap::<Vec<Term>, Vec<Linear>>::default();
        for &(guard, claim) in self.body.needs.iter().rev().take(MOST_NEEDS).rev() {
            if let Some(left_over) = left_over(claim) {
                let cases =
                    self.body.definitions.expand(vec![vec![form::term(&left_over, Sort::Bag)]], 0);
                for case in
                    cases.iter().map(|case| form(case[0])).filter(|sum| self.is_closed_form(sum))
                {
                    let held =
                        case.parts().filter(|(part, _)| part.as_var().is_some()).map(|part| part.0);
                    if *claim.op() == Op::Eq {
                        summary.needs.extend(form::claims(&case, Sort::Bag, &[Sign::Zero]));
                    }
                    spare.entry(held.collect()).or_default().push(case);
                }
            } else if self.is_closed(claim) {
                summary.needs.push(claim);
            }
            let exact = guard.implies(claim);
            summary.requires.extend(self.is_closed(exact).then_some(exact));
        }
        for cases in spare.values() {
            let [least, _] = envelope(cases);
            summary.needs.extend(form::claims(&least, Sort::Bag, &[Sign::AtLeastZero]));
            summary.requires.extend(relations(&least, Sort::Bag, &[Sign::AtLeastZero]));
        }
        summary.requires.extend(&summary.needs);
    }

    fn direct_results(&self, summary: &mut Summary) {
        let results = &self.function.results;
        for (guard, values) in &self.body.returns {
            let exact = results
                .iter()
                .zip(values)
                .map(|(&result, &value)| Term::from(result).equals(value));
            let exact = exact.flat_map(|equation| [equation, guard.implies(equation)]);
            summary.ensures.extend(exact.filter(|&claim| self.can_ensure(claim)));
        }
        let cases = self
            .body
            .definitions
            .expand(self.body.returns.iter().map(|each| each.1.clone()).collect(), 0);
        for (at, known) in summary.results.iter_mut().enumerate() {
            known.extend(
                cases.iter().map(|case| vec![case[at]]).filter(|case| self.is_closed(case[0])),
            );
        }
        let quantity = |measure: Term| Quantity {
            value: form(measure),
            sort: measure.sort(),
            steps: cases.iter().map(|case| form(replace(measure, results, case))).collect(),
        };
        let plain: Vec<_> =
            results.iter().flat_map(|&result| measures(result.into())).map(quantity).collect();
        let combined = combinations(&plain, &|term| self.is_closed(term));
        for quantity in plain.iter().chain(combined.iter().map(|each| &each.1)) {
            for value in quantity.likely_steps().iter().filter(|sum| self.is_closed_form(sum)) {
                self.comes_to(quantity, value, summary);
            }
        }
    }

    /// Guesses that a quantity over the results ends as `value`, which is then not negative.
    fn comes_to(&self, quantity: &Quantity, value: &Linear, summary: &mut Summary) {
        summary.ensures.extend(relations(
            &minus(quantity.value.clone(), value),
            quantity.sort,
            ANY_SIGN,
        ));
        if quantity.sort == Sort::Bag {
            summary.requires.extend(relations(value, Sort::Bag, &[Sign::AtLeastZero]));
        }
    }

    /// Recursion is a loop whose turns are the calls. Functions of one cycle that have the same
    /// parameters are taken for one.
    fn recursion(&self, cycle: &[&Body], summary: &mut Summary) {
        let (params, results) = (&self.function.params, &self.function.results);
        let bodies = || cycle.iter().filter(|member| member.params == *params);
        let mut next = Vec::new();
        for body in bodies() {
            let alike = body.recursions.iter().filter(|call| call.params == *params);
            next.extend(body.definitions.expand(alike.map(|call| call.args.clone()).collect(), 0));
        }
        let is_kept = |at: usize| next.iter().all(|case| case[at] == params[at].into());
        let kept: Vec<_> =
            (0..params.len()).filter(|&at| is_kept(at)).map(|at| params[at]).collect();
        let fixed = |term: Term| term.vars().all(|var| kept.contains(&var));
        let tests: Vec<_> = bodies().flat_map(|body| &body.tests).copied().collect();
        let clocks = Clock::all(params, &next);
        let totals = |quantity: &Quantity| to_the_end(quantity, &clocks, &tests, &fixed);

        summary.requires.extend(ranges(&tests, &|test| self.is_closed(test)));
        let plain = Quantity::all(params, &next);
        let combined = combinations(&plain, &fixed);
        for quantity in plain.iter().chain(combined.iter().map(|each| &each.1)) {
            for total in totals(quantity).iter().filter(|_| quantity.sort == Sort::Bag) {
                let in_the_end = quantity.value.clone().plus(1, total);
                summary.requires.extend(relations(
                    &in_the_end,
                    Sort::Bag,
                    &[Sign::Zero, Sign::AtLeastZero],
                ));
                summary.needs.extend(form::claims(&in_the_end, Sort::Bag, &[Sign::AtLeastZero]));
            }
        }

        let (bases, rounds): (Vec<_>, Vec<_>) =
            bodies().flat_map(|body| rounds(body)).partition(|r| r.call.is_none());
        for base in bases
            .iter()
            .filter(|base| base.values.iter().map(|v| v.sort()).eq(results.iter().map(|r| r.sort)))
            .take(3)
        {
            let quantity =
                |measure: Term| beyond_base(measure, self.function, &base.values, &rounds);
            let plain: Vec<_> =
                results.iter().flat_map(|&result| measures(result.into())).map(quantity).collect();
            let combined = combinations(&plain, &fixed);
            for quantity in plain.iter().chain(combined.iter().map(|each| &each.1)) {
                totals(quantity)
                    .iter()
                    .for_each(|total| self.exceeds_base(quantity, total, summary));
            }
        }
    }

    /// Guesses that a quantity over results and parameters ends as `total`.
    fn exceeds_base(&self, quantity: &Quantity, total: &Linear, summary: &mut Summary) {
        let zero = minus(quantity.value.clone(), total);
        let results = &self.function.results;
        let claims = relations(&zero, quantity.sort, ANY_SIGN).into_iter();
        summary.ensures.extend(claims.filter(|&claim| self.can_ensure(claim)));
        for (at, &result) in results.iter().enumerate() {
            let value = minus(form(result.into()), &zero);
            if result.sort == quantity.sort && self.is_closed_form(&value) {
                summary.results[at].push(vec![form::term(&value, result.sort)]);
                if result.sort == Sort::Bag {
                    summary.requires.extend(relations(&value, Sort::Bag, &[Sign::AtLeastZero]));
                }
            }
        }
    }

    fn orders(&self, summary: &mut Summary) {
        let terms = |vars: &[Var]| vars.iter().map(|&var| Term::from(var)).collect::<Vec<_>>();
        let (params, results) = (terms(&self.function.params), terms(&self.function.results));
        let mut others = params.clone();
        others.extend(limits(&self.body.tests, &|side| self.is_closed(side)));
        summary.ensures.extend(comparisons(&results, &others));
        summary.requires.extend(comparisons(&params, &[]));
        let numbers = params.iter().filter(|param| param.sort() == Sort::Int);
        for &number in numbers {
            let lengths = params.iter().filter(|param| param.sort().element().is_some());
            summary.requires.extend(lengths.map(|array| number.below(array.length())));
            summary.requires.push(Term::int(0).below(number));
        }
    }
}

/// For a claim that a manager holds enough, what is left over.
fn left_over(claim: Term) -> Option<Linear> {
    match (claim.op(), claim.args()) {
        // What `split` cut out holds all that was asked for if the manager did.
        (Op::Include, &[wanted, part]) if *part.op() == Op::Inter => {
            Some(minus(form(part.args()[0]), &form(wanted)))
        }
        (Op::Include, &[small, large]) => Some(minus(form(large), &form(small))),
        (Op::Eq, &[a, b]) if a.sort() == Sort::Bag => Some(minus(form(a), &form(b))),
        (Op::Le, &[small, large]) => form::from_counts(&minus(form(large), &form(small))),
        _ => None,
    }
}

/// What a quantity may gain from now until the recursion ends.
fn to_the_end(
    quantity: &Quantity,
    clocks: &[Clock],
    tests: &[Term],
    fixed: &dyn Fn(Term) -> bool,
) -> Vec<Linear> {
    let mut totals = vec![Linear::default()];
    for step in quantity.likely_steps().iter().filter(|step| !is_zero(step)) {
        for clock in clocks {
            let ends = clock.ends(tests, fixed).into_iter();
            totals.extend(ends.filter_map(|end| clock.total(step, clock.var.into(), end, fixed)));
        }
    }
    totals
}

/// One way through a recursive function.
struct Round {
    values: Case,
    /// The arguments and the results of the recursive call that the values depend on.
    call: Option<(Case, Vec<Var>)>,
}

fn rounds(body: &Body) -> Vec<Round> {
    let mut rounds = Vec::new();
    for (_, values) in &body.returns {
        let expanded = body.definitions.expand(vec![values.clone()], 0);
        let mentions = |case: &Case, vars: &[Var]| {
            case.iter().any(|value| value.vars().any(|var| vars.contains(&var)))
        };
        for call in body.recursions.iter().filter(|call| call.params == body.params) {
            let together = vec![values.iter().chain(&call.args).copied().collect()];
            for mut case in body.definitions.expand(together, 0) {
                let args = case.split_off(values.len());
                if mentions(&case, &call.results) {
                    rounds.push(Round { values: case, call: Some((args, call.results.clone())) });
                }
            }
        }
        let is_base =
            |case: &Case| body.recursions.iter().all(|call| !mentions(case, &call.results));
        rounds.extend(
            expanded.into_iter().filter(is_base).map(|values| Round { values, call: None }),
        );
    }
    rounds
}

/// By how much a measure of the results exceeds what the base case would give here and now.
fn beyond_base(measure: Term, function: &Function, base: &[Term], rounds: &[Round]) -> Quantity {
    let of = |values: &[Term]| replace(measure, &function.results, values);
    let step = |round: &Round| {
        let (args, results) = round.call.as_ref()?;
        let inner: Vec<_> = results.iter().map(|&result| Term::from(result)).collect();
        let sorts = |values: &[Term]| values.iter().map(|value| value.sort()).collect::<Vec<_>>();
        (sorts(&inner) == sorts(base) && sorts(&round.values) == sorts(base)).then_some(())?;
        let added_after = minus(form(of(&round.values)), &form(of(&inner)));
        Some(minus(
            added_after.plus(1, &form(replace(of(base), &function.params, args))),
            &form(of(base)),
        ))
    };
    let value = minus(form(measure), &form(of(base)));
    Quantity { value, sort: measure.sort(), steps: rounds.iter().filter_map(step).collect() }
}
