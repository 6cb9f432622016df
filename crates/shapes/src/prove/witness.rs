//! A heap and values that show a fault, and their confirmation by the matcher.

use diagnostics::{FileId, Span};
use logic::{OrderedMap, OrderedSet};

use super::Sequent;
use crate::ir::{Fact, Flow, Heaplet, Literal, Program, Sort, Term, Terms, Var};
use crate::run::{Extent, Heap, Matcher, Value};

/// Steps of the matcher for one formula.
const STEPS: u64 = 2_000_000;

pub struct Witness {
    pub heap: Heap,
    pub values: OrderedMap<Var, Value>,
    /// For an ambiguous shape, the addresses of two heaplets that both match.
    pub rivals: Option<[Vec<usize>; 2]>,
}

/// The variables that have a value once `literal` has matched, or else one that it lacks.
pub fn bound_by(
    literal: &Literal,
    known: &OrderedSet<Var>,
    program: &Program,
) -> Result<Vec<Var>, Var> {
    let lacking = |term: &Term| term.find_var(|var| !known.contains(&var));
    let mut bound = Vec::new();
    match literal {
        Literal::Pure(fact) => {
            if let Fact::Equal(a, b) = fact {
                let binds =
                    |(side, other): (&Term, _)| side.as_var().filter(|_| lacking(other).is_none());
                bound.extend([(a, b), (b, a)].into_iter().filter_map(binds));
            }
            fact.find_var(|var| !known.contains(&var) && !bound.contains(&var))
                .map_or(Ok(()), Err)?;
        }
        Literal::Spatial(atom) => {
            for (arg, param) in atom.args.iter().zip(&program.symbols[atom.symbol].params) {
                match (arg.as_var(), param.flow) {
                    (Some(var), Flow::Out) => bound.push(var),
                    (Some(var), Flow::Ignored) => bound.extend(atom.is_cell.then_some(var)),
                    _ => lacking(arg).map_or(Ok(()), Err)?,
                }
            }
        }
    }
    Ok(bound)
}

impl Witness {
    pub(super) fn new(heap: Heap, values: OrderedMap<Var, Value>) -> Self {
        Self { heap, values, rivals: None }
    }

    /// Whether the matcher finds the left of `sequent` true of the heap, and each goal false.
    pub(super) fn refutes(&self, sequent: &Sequent, program: &Program) -> bool {
        self.satisfies(&sequent.left, program) == Some(true)
            && sequent.goals.iter().all(|goal| self.satisfies(goal, program) == Some(false))
    }

    /// Whether `heaplet` describes the whole heap, for some values of its open variables. None if
    /// the matcher runs out of steps.
    ///
    /// Lemmas have no modes, so the literals are first put in an order in which they can be
    /// matched. A variable that no order binds takes each of [`Self::candidates`] in turn.
    pub(super) fn satisfies(&self, heaplet: &Heaplet, program: &Program) -> Option<bool> {
        let vars: OrderedSet<_> = heaplet.vars().into_iter().collect();
        let local = |var: Var| Var::new(vars.get_index_of(&var).unwrap_or(0), var.sort);
        let (ordered, guessed) = in_matching_order(heaplet, program);
        let nowhere = Span::new(FileId::default(), 0..0);
        let renamed = ordered.iter().map(|it| it.substitute(&mut |var| Some(local(var).into())));
        let formula: Vec<_> = renamed.map(|literal| (literal, nowhere)).collect();
        let choices: Vec<_> =
            guessed.iter().map(|var| self.candidates(var.sort, guessed.len())).collect();
        let combinations = choices.iter().try_fold(1_usize, |all, it| all.checked_mul(it.len()))?;

        let mut matcher = Matcher::new(program);
        matcher.most_steps = STEPS;
        let base = matcher.push_variables(vars.len());
        for mut combination in 0..combinations {
            vars.iter()
                .for_each(|var| matcher.set(base, local(*var), self.values.get(var).cloned()));
            for (var, values) in guessed.iter().zip(&choices) {
                matcher.set(base, local(*var), Some(values[combination % values.len()].clone()));
                combination /= values.len();
            }
            if matcher.matches([&formula[..]].into_iter(), base, &self.heap, Extent::Whole).ok()? {
                return Some(true);
            }
        }
        Some(false)
    }

    /// For a pointer, every value that makes a difference. For the other sorts only a sample: that
    /// no value at all will do is what the solver has shown.
    fn candidates(&self, sort: Sort, spares: usize) -> Vec<Value> {
        let fields = self.heap.iter().flat_map(|(_, cell)| &cell.fields);
        let seen = fields.chain(self.values.values());
        let mut all = vec![Value::least(sort)];
        if sort == Sort::Pointer {
            let known: Vec<_> = seen.clone().filter_map(Value::as_address).collect();
            let unused = (self.heap.last_address() + 1..).filter(|it| !known.contains(it));
            all.extend(
                (1..=self.heap.last_address()).chain(unused.take(spares)).map(Value::pointer),
            );
        }
        for value in seen.filter(|value| value.as_number().is_none() == (sort == Sort::Set)) {
            if !all.contains(value) {
                all.push(value.clone());
            }
        }
        all
    }
}

/// The literals of `heaplet` in an order that binds each variable before it is needed, and the
/// open variables that have to be given a value beforehand.
fn in_matching_order(heaplet: &Heaplet, program: &Program) -> (Vec<Literal>, Vec<Var>) {
    let mut known: OrderedSet<_> = heaplet.vars().into_iter().filter(|var| !var.open).collect();
    let atoms = heaplet.atoms.iter().cloned().map(Literal::Spatial);
    let mut waiting: Vec<_> =
        heaplet.pure.iter().cloned().map(Literal::Pure).chain(atoms).collect();
    let (mut ordered, mut guessed) = (Vec::new(), Vec::new());
    while !waiting.is_empty() {
        let (count, mut lacking) = (waiting.len(), Vec::new());
        waiting.retain(|literal| {
            let bound = bound_by(literal, &known, program).map_err(|var| lacking.push(var));
            ordered.extend(bound.is_ok().then(|| literal.clone()));
            bound.map(|vars| known.extend(vars)).is_err()
        });
        if waiting.len() == count {
            let guess = lacking.into_iter().min_by_key(|var| var.sort != Sort::Pointer);
            known.extend(guess);
            guessed.extend(guess);
        }
    }
    (ordered, guessed)
}
