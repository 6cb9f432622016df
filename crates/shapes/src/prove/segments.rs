//! A complete procedure for list segments, which are recognised by the form of their definitions.
//! After Navarro Pérez and Rybalchenko, *Separation Logic Modulo Theories*.
//!
//! Once the values are fixed, the atoms on the left are the edges of a graph, and each atom of the
//! goal can only be one path in it. The solver proposes values, and each proposal either refutes
//! the entailment or teaches a path and the condition under which it serves.

use logic::OrderedMap;

use super::encode::Query;
use super::oracle::Model;
use super::{Decision, Prover, Sequent, Witness};
use crate::ir::{Atom, Fact, Heaplet, Program, Sort, SymbolId, Term, Terms, Var};
use crate::run::{Cell, Heap, Value};

const MOST_ATOMS: usize = 200;
const ROUNDS: usize = 2_000;

/// A struct, and the position among its arguments of the field that leads on.
type Link = (SymbolId, usize);
/// Where there are only cells.
const NO_LINK: Link = (SymbolId::MAX, 0);

/// A cell, or a segment that stops at the first `end` that it meets.
struct Edge {
    start: Term,
    /// None for a cell that is no link.
    end: Option<Term>,
    cell: Option<Atom>,
}

struct Problem {
    link: Link,
    /// The edges of the left, then those of the frame.
    edges: Vec<Edge>,
    /// How many are of the left.
    own: usize,
    goals: Vec<Edge>,
    goal_facts: Vec<Fact>,
}

/// A goal, and the edges that make it up.
type Path = (usize, Vec<usize>);

impl Edge {
    fn is_empty(&self) -> Fact {
        match (&self.cell, &self.end) {
            (None, Some(end)) => Fact::equal(&self.start, end),
            _ => Fact::FALSE,
        }
    }

    fn allocates(&self, address: &Term) -> Fact {
        Fact::All(vec![Fact::equal(&self.start, address), !self.is_empty()])
    }
}

impl Prover<'_> {
    /// The link of a predicate of the form `P X Y o- X = Y; not (X = Y), c X (…, Z, …), P Z Y`, or
    /// of that form with null for `Y`.
    fn link_of(&self, id: SymbolId) -> Option<Link> {
        let call = self.any_call(id);
        let (start, end) = ends(&call)?;
        let [first, second] = self.clauses(&call) else { return None };
        let mut cases = [first, second].map(|clause| self.instance(clause, &call, true));
        cases.sort_by_key(|case| case.atoms.len());
        let [base, step] = cases;
        let (at_end, at_null) = (Fact::equal(start, end), Fact::equal(start, &Term::Zero));
        let [cell, rest] = &step.atoms[..] else { return None };
        let fields = cell.args.get(1..)?;
        let position = cell.args.iter().position(|arg| Some(arg) == rest.args.first())?;
        let is_segment = call.args.iter().all(|arg| arg.sort() == Sort::Pointer)
            && base == vec![at_end.clone()].into()
            && (step.pure.contains(&!at_end.clone()) || at_end == at_null)
            && step.pure.iter().all(|fact| [&at_end, &at_null].contains(&&!fact.clone()))
            && cell.address() == Some(start)
            && fields.iter().all(|field| field.as_var().is_some_and(|var| var.open))
            && fields.to_vec().vars().len() == fields.len()
            && position > 0
            && (rest.symbol, &rest.args[1..]) == (id, &call.args[1..]);
        is_segment.then_some((cell.symbol, position))
    }

    /// `heaplet` with the predicates that only abbreviate a formula written out.
    fn inlined(&self, mut heaplet: Heaplet) -> Heaplet {
        for _ in 0..MOST_ATOMS {
            let found = heaplet.calls().find_map(|(position, call)| match self.clauses(call) {
                [only] if only.locals.len() == call.args.len() => {
                    Some((position, self.instance(only, call, false)))
                }
                _ => None,
            });
            let Some((position, body)) = found else { break };
            heaplet.atoms.remove(position);
            heaplet.extend(body);
        }
        heaplet
    }

    fn problem(&self, left: &Heaplet, frame: &[Atom], goal: Heaplet) -> Option<Problem> {
        let atoms = || left.atoms.iter().chain(frame).chain(&goal.atoms);
        let mut links = atoms().filter(|atom| !atom.is_cell).map(|call| self.link_of(call.symbol));
        let link = links.next().unwrap_or(Some(NO_LINK))?;
        if goal.is_open() || atoms().count() > MOST_ATOMS || links.any(|it| it != Some(link)) {
            return None;
        }
        let edge = |atom: &Atom| {
            let end = match atom.is_cell {
                true => (atom.symbol == link.0).then(|| &atom.args[link.1]),
                false => ends(atom).map(|(_, end)| end),
            };
            Edge {
                start: atom.args[0].clone(),
                end: end.cloned(),
                cell: atom.is_cell.then(|| atom.clone()),
            }
        };
        Some(Problem {
            link,
            edges: left.atoms.iter().chain(frame).map(edge).collect(),
            own: left.atoms.len(),
            goals: goal.atoms.iter().map(edge).collect(),
            goal_facts: goal.pure,
        })
    }

    /// None unless `sequent` has only cells and segments of one kind, and nothing open.
    pub(super) fn decide_segments(&self, sequent: &Sequent) -> Option<Decision> {
        let [goal] = &sequent.goals[..] else { return None };
        let left = self.inlined(sequent.left.clone());
        let problem = self.problem(&left, &sequent.frame, self.inlined(goal.clone()))?;
        let mut given = Query::of([left.pure, problem.well_formed()].concat());
        sequent.past.iter().for_each(|heap| self.describe(heap, &mut given));
        let mut paths = OrderedMap::default();
        for _ in 0..ROUNDS {
            let mut query = given.clone();
            query.facts.push(!problem.success(&paths));
            let Some(model) = self.oracle.model(&query)? else { return Some(Decision::Proved) };
            let found = (0..problem.goals.len()).filter_map(|goal| problem.path(goal, &model));
            paths.extend(found.map(|path| (path.clone(), problem.condition(&path))));
            if !model.satisfies(&problem.success(&paths)) {
                let vars = sequent.vars();
                let mut heaps = problem.middles(&model).into_iter();
                let witness = heaps.find_map(|middle| {
                    let witness = problem.witness(&model, &vars, middle, self.program);
                    witness.refutes(sequent, self.program).then_some(witness)
                });
                return witness.map(|witness| Decision::Refuted(witness.into()));
            }
        }
        None
    }
}

fn ends(call: &Atom) -> Option<(&Term, &Term)> {
    match &call.args[..] {
        [start] => Some((start, &Term::Zero)),
        [start, end] => Some((start, end)),
        _ => None,
    }
}

/// A segment that gets a second cell, and the address of that cell unless it is a new one.
type Middle = Option<(usize, Option<Value>)>;

impl Problem {
    /// That the edges which are not empty start at different addresses, and none at null.
    fn well_formed(&self) -> Vec<Fact> {
        let mut facts = Vec::new();
        for (position, edge) in self.edges.iter().enumerate() {
            facts.push(!edge.allocates(&Term::Zero));
            let clash =
                |other: &Edge| Fact::All(vec![edge.allocates(&other.start), !other.is_empty()]);
            facts.extend(self.edges[..position].iter().map(|other| !clash(other)));
        }
        facts
    }

    /// The only edges that could make up a goal under these values.
    fn path(&self, goal: usize, model: &Model) -> Option<Path> {
        let wanted = &self.goals[goal];
        let from =
            |at: &Term| (0..self.own).find(|&it| model.satisfies(&self.edges[it].allocates(at)));
        let (None, Some(end)) = (&wanted.cell, &wanted.end) else {
            return Some((goal, vec![from(&wanted.start)?]));
        };
        let (mut at, mut edges) = (&wanted.start, Vec::new());
        while model.value(at) != model.value(end) {
            let next = from(at).filter(|next| !edges.contains(next))?;
            at = self.edges[next].end.as_ref()?;
            edges.push(next);
        }
        Some((goal, edges))
    }

    /// That in every heap of the left, these edges are exactly the goal.
    fn condition(&self, (goal, path): &Path) -> Fact {
        let wanted = &self.goals[*goal];
        let edges: Vec<_> = path.iter().map(|&position| &self.edges[position]).collect();
        let (None, Some(end)) = (&wanted.cell, &wanted.end) else {
            return match (&wanted.cell, edges.first().and_then(|edge| edge.cell.as_ref())) {
                (Some(a), Some(b)) if a.symbol == b.symbol => {
                    Fact::All(Fact::pairwise(a, b).collect())
                }
                _ => Fact::FALSE,
            };
        };
        let (mut facts, mut at) = (Vec::new(), &wanted.start);
        for edge in &edges {
            facts.extend([edge.allocates(at), !Fact::equal(at, end)]);
            at = edge.end.as_ref().unwrap_or(at);
        }
        facts.push(Fact::equal(at, end));
        // The end must not lie inside an earlier segment, so it is null or starts an edge.
        if edges.iter().rev().skip(1).any(|edge| edge.cell.is_none()) {
            let owners = self.edges.iter().map(|edge| edge.allocates(end));
            facts.push(Fact::Any(owners.chain([Fact::equal(end, &Term::Zero)]).collect()));
        }
        Fact::All(facts)
    }

    /// That each goal is one of `paths`, and that those share out the edges of the left.
    fn success(&self, paths: &OrderedMap<Path, Fact>) -> Fact {
        let mut facts = self.goal_facts.clone();
        for goal in 0..self.goals.len() {
            let own = paths.iter().filter(|(path, _)| path.0 == goal);
            facts.push(Fact::Any(own.map(|(_, condition)| condition.clone()).collect()));
        }
        for (position, edge) in self.edges[..self.own].iter().enumerate() {
            let mut users = OrderedMap::<usize, Vec<Fact>>::default();
            for (path, condition) in paths.iter().filter(|(path, _)| path.1.contains(&position)) {
                users.entry(path.0).or_default().push(condition.clone());
            }
            let mut users: Vec<_> = users.into_values().map(Fact::Any).collect();
            for (count, user) in users.iter().enumerate().skip(1) {
                facts.push(!Fact::All(vec![user.clone(), Fact::Any(users[..count].to_vec())]));
            }
            users.push(edge.is_empty());
            facts.push(Fact::Any(users));
        }
        Fact::All(facts)
    }

    /// If any heap with these values refutes the entailment, one does in which at most one segment
    /// has two cells.
    fn middles(&self, model: &Model) -> Vec<Middle> {
        let is_free = |end: &&Term| {
            model.value(end) != Value::NULL
                && !self.edges.iter().any(|edge| model.satisfies(&edge.allocates(end)))
        };
        let ends = self.goals.iter().filter_map(|goal| goal.end.as_ref()).filter(is_free);
        let addresses: Vec<_> = ends.map(|end| Some(model.value(end))).chain([None]).collect();
        let is_segment = |edge: &Edge| edge.cell.is_none() && !model.satisfies(&edge.is_empty());
        let segments = (0..self.own).filter(|&position| is_segment(&self.edges[position]));
        let split = segments.flat_map(|at| addresses.iter().map(move |it| Some((at, it.clone()))));
        [None].into_iter().chain(split).collect()
    }

    /// The heap of `model`, with the addresses numbered from 1.
    fn witness(&self, model: &Model, vars: &[Var], middle: Middle, program: &Program) -> Witness {
        let edges = self.edges[..self.own].iter().enumerate();
        let edges: Vec<_> = edges.filter(|(_, edge)| !model.satisfies(&edge.is_empty())).collect();
        let mut addresses = vec![Some(Value::NULL)];
        addresses.extend(edges.iter().map(|(_, edge)| Some(model.value(&edge.start))));
        addresses.extend(middle.iter().map(|(_, address)| address.clone()));
        let mut value = |term: &Term| {
            let value = Some(model.value(term));
            if term.sort() != Sort::Pointer {
                return model.value(term);
            }
            addresses.extend((!addresses.contains(&value)).then(|| value.clone()));
            Value::pointer(addresses.iter().position(|it| *it == value).unwrap_or(0))
        };
        let link = |next: Value| {
            let (symbol, position) = self.link;
            let params = &program.symbols[symbol].params[1..];
            let mut fields: Box<[_]> = params.iter().map(|it| Value::least(it.ty.sort())).collect();
            fields[position - 1] = next;
            Cell { symbol, fields }
        };
        let (mut heap, mut second) = (Heap::default(), None);
        for &(position, edge) in &edges {
            let end = edge.end.as_ref().map_or(Value::NULL, &mut value);
            heap.allocate(match &edge.cell {
                Some(cell) => Cell {
                    symbol: cell.symbol,
                    fields: cell.args[1..].iter().map(&mut value).collect(),
                },
                None if middle.as_ref().is_some_and(|(split, _)| *split == position) => {
                    second = Some(link(end));
                    link(Value::pointer(edges.len() + 1))
                }
                None => link(end),
            });
        }
        second.into_iter().for_each(|cell| _ = heap.allocate(cell));
        Witness::new(heap, vars.iter().map(|&var| (var, value(&var.into()))).collect())
    }
}
