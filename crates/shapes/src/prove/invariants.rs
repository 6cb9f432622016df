//! What holds of every heap that a predicate describes, and so what a formula says about values.
//!
//! An invariant speaks of the predicate's parameters and of two sets: its *domain*, the addresses
//! of its cells, and its *targets*, the values of their pointer fields. Of a fixed stock of
//! candidates, those are kept that every clause preserves, which proves them by induction on the
//! definitions.

use super::encode::Query;
use super::{Prover, Sequent};
use crate::ir::{Atom, Fact, Heaplet, Sort, Symbol, SymbolId, Term, Terms, Var};

/// The domain and the targets, in the invariants of `symbol`.
fn ghosts(symbol: &Symbol) -> [Term; 2] {
    [0, 1].map(|offset| Var::new(symbol.params.len() + offset, Sort::Set).into())
}

fn included(part: &Term, cover: impl IntoIterator<Item = Term>) -> Fact {
    Fact::Subset(Term::union([part.clone()]), Term::union(cover))
}

/// All of `items`, and every choice of a few of them.
fn selections(items: &[Term]) -> Vec<Vec<Term>> {
    let most = match items.len() {
        0..=5 => 3,
        6..=8 => 2,
        _ => 1,
    };
    let mut chosen = vec![Vec::new()];
    for item in items {
        let small = chosen.iter().filter(|choice| choice.len() < most);
        let larger = small.map(|choice| [&choice[..], std::slice::from_ref(item)].concat());
        chosen.extend(larger.collect::<Vec<_>>());
    }
    chosen.extend((items.len() > most).then(|| items.to_vec()));
    chosen
}

fn candidates(symbol: &Symbol) -> Vec<Fact> {
    /// Later parameters get no invariants, which keeps the stock small.
    const PARAMS: usize = 12;
    let of_sort = |sort| -> Vec<Term> {
        symbol.param_vars().take(PARAMS).filter(|var| var.sort == sort).map(Term::Var).collect()
    };
    let (pointers, sets, ints) = (of_sort(Sort::Pointer), of_sort(Sort::Set), of_sort(Sort::Int));
    let [domain, targets] = ghosts(symbol);
    let mut all = vec![Fact::FALSE];
    for part in pointers.iter().chain(&sets).chain([&targets]) {
        let others = pointers.iter().chain(&sets).chain([&Term::Zero]).filter(|it| *it != part);
        for cover in selections(&others.cloned().collect::<Vec<_>>()) {
            all.push(included(part, cover.into_iter().chain([domain.clone()])));
        }
    }
    for set in &sets {
        let parts = sets.iter().filter(|other| *other != set).chain([&domain]);
        all.extend(parts.map(|part| included(part, [set.clone()])));
    }
    let bounds = || ints.iter().chain([&Term::Zero]);
    for (a, b) in bounds().flat_map(|a| bounds().map(move |b| (a, b))).filter(|(a, b)| a != b) {
        all.extend([Fact::AtMost(a.clone(), b.clone()), !Fact::AtMost(a.clone(), b.clone())]);
    }
    all
}

/// Whether their forms show that `strong` implies `weak`.
fn implies(strong: &Fact, weak: &Fact) -> bool {
    match (strong, weak) {
        (Fact::Subset(a, narrow), Fact::Subset(b, wide)) if a == b => {
            Fact::Subset(narrow.clone(), wide.clone()).truth() == Some(true)
        }
        _ => *strong == Fact::FALSE || strong == weak,
    }
}

fn strongest(facts: &[Fact]) -> Vec<Fact> {
    let is_implied = |weak: &Fact| facts.iter().any(|other| other != weak && implies(other, weak));
    facts.iter().filter(|fact| !is_implied(fact)).cloned().collect()
}

/// `facts` for the arguments of `call`, and for these values of the two sets.
fn applied(facts: Vec<Fact>, call: &Atom, ghosts: [Term; 2]) -> Vec<Fact> {
    let values: Vec<_> = call.args.iter().cloned().chain(ghosts).collect();
    facts.substitute(&mut |var| values.get(var.id).cloned())
}

impl Prover<'_> {
    fn invariants(&self) -> &[Vec<Fact>] {
        self.invariants.get_or_init(|| {
            let _span = tracing::info_span!("invariants").entered();
            let symbols = &self.program.symbols;
            let stock =
                |symbol: &Symbol| if symbol.is_struct { Vec::new() } else { candidates(symbol) };
            let mut kept: Vec<_> = symbols.iter().map(stock).collect();
            let callees: Vec<_> = (0..symbols.len()).map(|id| self.callees(id)).collect();
            let mut pending: std::collections::BTreeSet<_> = (0..symbols.len()).collect();
            while let Some(id) = pending.pop_last() {
                let preserved = self.preserved(id, &kept);
                if preserved.len() < kept[id].len() {
                    kept[id] = preserved;
                    pending.extend((0..symbols.len()).filter(|&it| callees[it].contains(&id)));
                }
            }
            kept.iter().map(|facts| strongest(facts)).collect()
        })
    }

    pub(super) fn callees(&self, id: SymbolId) -> Vec<SymbolId> {
        let bodies = self.program.symbols[id].clauses.iter().map(|it| Heaplet::of(&it.body));
        bodies.flat_map(|body| body.atoms).filter(|it| !it.is_cell).map(|it| it.symbol).collect()
    }

    /// A call of a predicate on new variables.
    pub(super) fn any_call(&self, id: SymbolId) -> Atom {
        let params = &self.program.symbols[id].params;
        self.program
            .atom(id, params.iter().map(|param| self.fresh(param.ty.sort()).into()).collect())
    }

    /// The candidates of one predicate that each of its clauses proves from those of its callees.
    fn preserved(&self, id: SymbolId, kept: &[Vec<Fact>]) -> Vec<Fact> {
        let (call, mut preserved) = (self.any_call(id), kept[id].clone());
        for clause in self.clauses(&call) {
            let body = self.instance(clause, &call, false);
            if body.calls().any(|(_, callee)| kept[callee.symbol].contains(&Fact::FALSE)) {
                continue;
            }
            let mut query = Query::of(body.pure.clone());
            let (mut domain, mut targets): (Vec<_>, Vec<_>) = Default::default();
            for atom in &body.atoms {
                if let Some(address) = atom.address() {
                    domain.push(address.clone());
                    targets.extend(self.program.pointer_fields(atom).cloned());
                } else {
                    let own = [(); 2].map(|()| Term::Var(self.fresh(Sort::Set)));
                    domain.push(own[0].clone());
                    targets.push(own[1].clone());
                    query.facts.extend(applied(strongest(&kept[atom.symbol]), atom, own));
                }
            }
            query.apart.push([&domain[..], &[Term::Zero]].concat());
            let goals = applied(preserved.clone(), &call, [domain, targets].map(Term::union));
            let mut follows = self.oracle.which_follow(&query, &goals).into_iter();
            preserved.retain(|_| follows.next() == Some(true));
        }
        preserved
    }

    /// Whether it is proved that no heap satisfies the predicate.
    pub fn is_vacuous(&self, id: SymbolId) -> bool {
        self.invariants()[id].contains(&Fact::FALSE)
    }

    /// Whether the root and the targets of a shape are proved to be null or in its domain.
    pub(super) fn is_closed(&self, shape: SymbolId) -> bool {
        let symbol = &self.program.symbols[shape];
        let [domain, targets] = ghosts(symbol);
        symbol.param_vars().map(Term::Var).chain([targets]).all(|part| {
            let wanted = included(&part, [domain.clone(), Term::Zero]);
            self.invariants()[shape].iter().any(|invariant| implies(invariant, &wanted))
        })
    }

    /// What the left side of `sequent` implies about values.
    pub(super) fn abstraction(&self, sequent: &Sequent) -> Query {
        let mut query = Query::of(sequent.left.pure.clone());
        self.describe(sequent.left.atoms.iter().chain(&sequent.frame), &mut query);
        sequent.past.iter().for_each(|heap| self.describe(heap, &mut query));
        query
    }

    /// Adds to `query` what follows from `atoms` dividing a heap among them.
    pub(super) fn describe<'a>(
        &self,
        atoms: impl IntoIterator<Item = &'a Atom>,
        query: &mut Query,
    ) {
        let mut group = vec![Term::Zero];
        for atom in atoms {
            if let Some(address) = atom.address() {
                group.push(address.clone());
                continue;
            }
            let domain = self.summarise(atom, &mut query.facts);
            let cases = self.clauses(atom).iter().map(|it| self.instance(it, atom, false));
            let cases = cases.map(|case| self.case_of(case, &domain, &mut query.apart)).collect();
            query.facts.push(Fact::Any(cases));
            group.push(domain);
        }
        query.apart.push(group);
    }

    /// Adds the invariants of `call` that do not speak of its targets, and gives its domain.
    fn summarise(&self, call: &Atom, facts: &mut Vec<Fact>) -> Term {
        let domain = Term::Var(self.fresh(Sort::Set));
        let mut invariants = self.invariants()[call.symbol].clone();
        invariants.retain(|fact| fact.find_var(|var| var.id > call.args.len()).is_none());
        facts.extend(applied(invariants, call, [domain.clone(), domain.clone()]));
        domain
    }

    /// That `case` holds of the heap with the given domain. The domains of its calls are new, so
    /// they can be kept `apart` also where it does not hold.
    fn case_of(&self, case: Heaplet, domain: &Term, apart: &mut Vec<Vec<Term>>) -> Fact {
        let mut facts = case.pure.clone();
        let mut parts: Vec<_> =
            case.calls().map(|(_, it)| self.summarise(it, &mut facts)).collect();
        apart.extend((parts.len() > 1).then(|| parts.clone()));
        for address in case.addresses() {
            facts.push(Fact::All(parts.iter().map(|part| outside(address, part)).collect()));
            parts.push(address.clone());
        }
        facts.push(Fact::equal(domain, &Term::union(parts)));
        Fact::All(facts)
    }
}

fn outside(address: &Term, part: &Term) -> Fact {
    if part.sort() == Sort::Set {
        !included(address, [part.clone()])
    } else {
        !Fact::equal(address, part)
    }
}
