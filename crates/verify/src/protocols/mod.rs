//! Usage protocols: gives the search its solver and its interpreter, has the table that it finds
//! checked, and reports what stands in the way of one.

mod advice;
mod explain;

use std::collections::{BTreeMap, BTreeSet};

use anf::FunctionId;
use diagnostics::{Code, Diagnostic, Findings, Span, Verdict};
use effects::protocols::{self, Care, Oracle, Route, Table, Trouble, Violation};
use effects::{Conditions, Source};
use logic::{OrderedMap, Reference, Term, Value};
use prover::{Decision, Effort, Model, Search, Session};

pub(crate) use self::advice::emits_clauses;
use crate::witness::{self, Witness};
use crate::{Task, pool, sweep};

/// The traps of the monitors.
const CODES: [Code; 3] = [Code::Protocol, Code::NoScope, Code::NestedScope];

/// Adds to `findings`. If they are then `verified`, [`protocols::check`] has accepted the table.
pub(crate) fn verify(task: &Task, findings: &mut Findings) -> Table {
    let _span = tracing::info_span!("protocols").entered();
    if task.program.classes.is_empty() {
        return Table::default();
    }
    let (faulty, mut diagnostics): (BTreeSet<_>, Vec<_>) =
        protocols::key_faults(task.annotated).into_iter().unzip();
    // Without keys nothing can be said of the objects, in those functions or in their callers.
    let mut in_doubt = task.annotated.calls().with_callers(faulty, |_| true);
    let failed = findings.items.iter().filter(|item| item.verdict == Verdict::Failed);
    let failed = failed.map(|item| item.name.clone()).collect();
    let mut advisers = Advisers::new(task, failed);
    let outcome = protocols::search(task.annotated, &|id| !in_doubt.contains(&id), &mut advisers);
    for trouble in &outcome.troubles {
        let found = advisers.report(trouble).into_iter();
        diagnostics.extend(found.map(|it| it.in_item(task.program[trouble.root].item())));
        in_doubt.insert(trouble.root);
    }
    let checked = if in_doubt.is_empty() {
        protocols::check(task.annotated, &outcome.table)
    } else {
        protocols::check_roots(task.annotated, &outcome.table, &|id| !in_doubt.contains(&id))
    };
    let doubt = match checked {
        Ok(entailments) => {
            entailments.iter().find_map(|(_, it)| unproved(task, it)).map(explain::unproved)
        }
        Err(rejection) => Some(Diagnostic::unplaced(Code::Undecided, rejection.to_string())),
    };
    if doubt.is_some() {
        in_doubt.extend(task.program.function_ids());
    }
    // A helper with a fault in its body is neither proved nor, by itself, at fault.
    let violations = outcome.troubles.iter().flat_map(|trouble| &trouble.violations);
    in_doubt
        .extend(violations.map(|it| it.function).filter(|&id| !task.annotated.answers_for_all(id)));

    let cut_short =
        outcome.troubles.iter().filter(|it| it.is_exhausted || it.violations.is_empty());
    in_doubt.extend(with_helpers(task, cut_short.map(|trouble| trouble.root).collect()));

    let mut verdicts: BTreeMap<_, _> =
        in_doubt.iter().map(|&id| (task.program[id].item(), Verdict::Unknown)).collect();
    for found in &diagnostics {
        let verdict =
            verdicts.entry(found.item.as_deref().unwrap_or_default()).or_insert(Verdict::Unknown);
        *verdict = found.code.verdict().max(*verdict);
    }
    for item in &mut findings.items {
        item.verdict = verdicts.get(&*item.name).map_or(item.verdict, |&own| own.max(item.verdict));
    }
    findings.diagnostics.extend(diagnostics.into_iter().chain(doubt));
    outcome.table
}

fn with_helpers(task: &Task, mut functions: BTreeSet<FunctionId>) -> BTreeSet<FunctionId> {
    let mut todo: Vec<_> = functions.iter().copied().collect();
    while let Some(caller) = todo.pop() {
        let callees = task.annotated.calls().callees(caller).iter();
        todo.extend(
            callees.filter(|&&id| !task.annotated.answers_for_all(id) && functions.insert(id)),
        );
    }
    functions
}

/// The place of an obligation that cannot be proved.
fn unproved(task: &Task, conditions: &Conditions) -> Option<Span> {
    let left = sweep::unsettled(task, conditions);
    let mut open = conditions.obligations().filter(|(at, _)| left.binary_search(at).is_ok());
    let is_proved =
        |goal| matches!(task.prover.decide(&task.prover.entailment([], goal)), Decision::Proved);
    open.find(|(_, obligation)| !is_proved(obligation.goal()))
        .map(|(_, obligation)| obligation.span)
}

/// What is known of the way to a violation.
enum Evidence {
    Run(Box<Witness>),
    /// These arguments take it, if the calls on it do what their clauses and overrides allow.
    Model(Vec<Value>),
    None,
}

struct Advisers<'a, 'p> {
    task: &'a Task<'p>,
    /// The items that have failed before any protocol was looked at.
    failed: BTreeSet<String>,
    /// The roots with a way to a fault that no fact about values rules out.
    unprovable: BTreeSet<FunctionId>,
    /// Whether each formula is impossible. Most are asked about again at the next precision.
    answers: OrderedMap<(Term, Care), bool>,
    /// By the root and the place of the fault.
    evidence: BTreeMap<(FunctionId, Code, Span), Evidence>,
    /// What random runs found, for each root that has had them.
    by_chance: BTreeMap<FunctionId, Option<Witness>>,
}

impl Oracle for Advisers<'_, '_> {
    fn is_impossible(&mut self, formula: Term, care: Care) -> bool {
        let prover = &self.task.prover;
        let question = prover.entailment([formula], Term::bool(false));
        // Plain arithmetic is settled by the first query.
        let needs_axioms = |part: &Term| part.is_opaque() && !part.args().is_empty();
        let is_plain = || !Term::subterms(question.hypotheses.clone()).iter().any(needs_axioms);
        let care = if care == Care::Thorough && is_plain() { Care::Glance } else { care };
        *self.answers.entry((formula, care)).or_insert_with(|| match care {
            Care::Thorough => matches!(prover.decide(&question), Decision::Proved),
            Care::Glance => {
                let is_possible = Session::new(prover).and_then(|mut session| {
                    question.hypotheses.into_iter().try_for_each(|fact| session.assume(fact))?;
                    session.is_possible(&[])
                });
                matches!(is_possible, Ok(false))
            }
        })
    }

    fn is_lost(&mut self, root: FunctionId) -> bool {
        let runs = || witness::of_chance(self.task, root, &CODES);
        self.failed.contains(self.task.program[root].item())
            || self.unprovable.contains(&root)
            || self.by_chance.entry(root).or_insert_with(runs).is_some()
    }

    fn is_late(&self) -> bool {
        self.task.prover.budget.is_late()
    }

    fn is_real(&mut self, root: FunctionId, violation: &Violation) -> bool {
        let task = self.task;
        let evidence = match violation.route.as_ref().map(|route| examine(task, root, route)) {
            Some(Evidence::Model(_)) if violation.is_rough => Evidence::None,
            found => found.unwrap_or(Evidence::None),
        };
        let is_real = match (&evidence, &violation.route) {
            (Evidence::Run(_), _) => true,
            (Evidence::Model(_), Some(route)) => !route.rests_on_memory,
            _ => false,
        };
        self.unprovable.extend(matches!(evidence, Evidence::Model(_)).then_some(root));
        self.evidence.insert((root, violation.fault.code(), violation.fault.span), evidence);
        is_real
    }
}

fn examine(task: &Task, root: FunctionId, route: &Route) -> Evidence {
    let (prover, conditions) = (&task.prover, &route.conditions);
    let question = prover.entailment(conditions.formulas(), Term::bool(false)).hypotheses;
    let taken = Term::all(question.iter().copied());
    let mut allowed = None;
    let mut replay = |model: &Model| {
        let is_allowed = prover.evaluate(taken, model) == Ok(true);
        let model = with_objects(task, route, model.clone());
        let params = &conditions.symbols[..task.program[root].params.len()];
        if is_allowed && allowed.is_none() {
            allowed = Some(params.iter().map(|symbol| model.value(symbol.var)).collect());
        }
        witness::of_model(task, root, &CODES, conditions, &model)
    };
    if taken.as_bool() != Some(false) && !prover.budget.is_late() {
        let found = pool::reproducibly(|| prover.search(&question, Effort::Brief, &mut replay));
        if let Search::Found(witness) = found {
            return Evidence::Run(witness.into());
        }
    }
    allowed.map_or(Evidence::None, Evidence::Model)
}

/// Makes the objects that come from outside distinct, and of the classes that the route needs.
fn with_objects(task: &Task, route: &Route, mut model: Model) -> Model {
    /// Past the ids of all that a short run makes.
    const APART: u64 = 1_000_000;
    for (var, class) in &route.classes {
        let is_argument = route.conditions.symbols[var.id].source == Source::Parameter;
        let id = (var.id as u64 + 1) * if is_argument { 1 } else { APART };
        if model.value(*var) != Value::NULL {
            let class = Some(task.program.classes[class.0].name.as_str().into());
            model.values.insert(var.id, Value::Ref(Reference { id, class }));
        }
    }
    model
}

impl<'a, 'p> Advisers<'a, 'p> {
    fn new(task: &'a Task<'p>, failed: BTreeSet<String>) -> Self {
        let (unprovable, answers, evidence, by_chance) = Default::default();
        Self { task, failed, unprovable, answers, evidence, by_chance }
    }

    /// At least one diagnostic. Beside a real fault, doubts are noise.
    fn report(&mut self, trouble: &Trouble) -> Vec<Diagnostic> {
        let (task, root) = (self.task, trouble.root);
        let evidence = |it: &Violation| self.evidence.get(&(root, it.fault.code(), it.fault.span));
        let mut places = BTreeSet::new();
        let confirmed =
            trouble.violations.iter().filter_map(|violation| match evidence(violation)? {
                Evidence::Run(witness) if places.insert(witness.place()) => {
                    Some(explain::confirmed(task, root, violation, witness))
                }
                _ => None,
            });
        let mut found: Vec<_> = confirmed.collect();
        if found.is_empty() {
            let runs = || witness::of_chance(task, root, &CODES);
            let witness = self.by_chance.entry(root).or_insert_with(runs).as_ref();
            found.extend(witness.map(|witness| crate::explain::confirmed(task, root, witness)));
        }
        if found.is_empty() {
            found.extend(trouble.violations.iter().filter_map(|violation| {
                match evidence(violation)? {
                    Evidence::Model(args) => explain::unconfirmed(task, root, violation, args),
                    _ => None,
                }
            }));
        }
        if found.is_empty() {
            found.push(explain::undecided(task, trouble));
        }
        found
    }
}
