//! Clauses as expressions that check them, and the parts that nothing can check.

use anf::{Clause, Function, Program};
use logic::{Op, OrderedMap, Sort, SpecFn, SpecId, Term, Var};

use super::domains::{Domain, domain};
use super::tree::{Expr, Kind, Routine, RoutineId, Stmt, Ty, Variable};

/// What stands at the border of the verified code, for one function.
#[derive(Default)]
pub struct Border {
    /// The function's own, and then those of quantifiers.
    pub variables: Vec<Variable>,
    /// The text of a clause, and what checks as much of it as can be.
    pub checks: Vec<(String, Expr)>,
    /// The texts of the conjuncts that are not checked in full.
    pub duties: Vec<String>,
}

impl Border {
    /// The `spec fn`s that its checks call.
    pub fn callees(&self) -> Vec<RoutineId> {
        let mut found = Vec::new();
        for (_, check) in &self.checks {
            check.each_part(&mut |part| found.extend(part.callee()));
        }
        found
    }
}

pub struct Clauses<'p> {
    program: &'p Program,
    evaluable: OrderedMap<Term, bool>,
}

impl<'p> Clauses<'p> {
    pub fn new(program: &'p Program) -> Self {
        Self { program, evaluable: OrderedMap::default() }
    }

    pub fn border(&mut self, function: &Function, clauses: &[Clause]) -> Border {
        let mut border = Border { variables: Variable::all_of(function), ..Border::default() };
        function.results.iter().for_each(|var| border.variables[var.id].is_borrowed = false);
        for clause in clauses {
            let unchecked =
                clause.formula.conjuncts().into_iter().filter(|&it| !self.can_evaluate(it));
            let unchecked: Vec<_> = unchecked.collect();
            border.duties.extend(unchecked.iter().map(|&it| text(it, function, self.program)));
            let checked = self.approximate(clause.formula, true);
            if checked.as_bool() != Some(true) {
                let check = self.expr(checked, &mut border.variables);
                border.checks.push((text(clause.formula, function, self.program), check));
            }
        }
        border
    }

    /// Without a body if it cannot be evaluated; nothing calls it then.
    pub fn spec(&mut self, spec: &SpecFn) -> Routine {
        let param =
            |(name, sort): &(String, Sort)| Variable::new(Some(name.clone()), Ty::of_sort(*sort));
        let mut variables: Vec<_> = spec.params.iter().map(param).collect();
        let definition = spec.body.filter(|&body| self.can_evaluate(body));
        let body = definition.map(|it| Stmt::Return(vec![self.expr(it, &mut variables)]));
        Routine {
            name: spec.name.clone(),
            variables,
            params: (0..spec.params.len()).collect(),
            results: vec![Ty::of_sort(spec.result)],
            body: Vec::from_iter(body),
            host: None,
        }
    }

    fn can_evaluate(&mut self, term: Term) -> bool {
        if let Some(&known) = self.evaluable.get(&term) {
            return known;
        }
        let itself = match term.op() {
            Op::Spec(SpecId(id), _) => {
                self.program.specs[*id].body.is_some_and(|it| self.can_evaluate(it))
            }
            Op::Forall(_) | Op::Exists(_) => self.has_domain(term),
            _ => true,
        };
        let whole = itself && term.args().iter().all(|&arg| self.can_evaluate(arg));
        self.evaluable.insert(term, whole);
        whole
    }

    fn has_domain(&mut self, quantifier: Term) -> bool {
        domain(quantifier, &self.program.specs, &mut |term| self.can_evaluate(term)).is_some()
    }

    /// A formula that can be evaluated, and follows from `formula` if `is_weaker`, or else implies it.
    fn approximate(&mut self, formula: Term, is_weaker: bool) -> Term {
        match (formula.op(), formula.args()) {
            _ if self.can_evaluate(formula) => formula,
            (Op::Not, &[a]) => !self.approximate(a, !is_weaker),
            (Op::Implies, &[a, b]) => {
                self.approximate(a, !is_weaker).implies(self.approximate(b, is_weaker))
            }
            (Op::And | Op::Or | Op::Forall(_) | Op::Exists(_), parts) => {
                let parts: Vec<_> =
                    parts.iter().map(|&it| self.approximate(it, is_weaker)).collect();
                let whole = match parts[..] {
                    [truth] if truth.as_bool().is_some() => truth,
                    _ if formula.is_quantifier() => Term::new(formula.op().clone(), parts),
                    _ => Term::folded(formula.op().clone(), &parts),
                };
                if self.can_evaluate(whole) { whole } else { Term::bool(is_weaker) }
            }
            _ => Term::bool(is_weaker),
        }
    }

    fn expr(&mut self, term: Term, variables: &mut Vec<Variable>) -> Expr {
        Translation { clauses: self, variables, bound: Vec::new() }.expr(term)
    }
}

/// A clause of `function` as its author would write it.
pub fn text(formula: Term, function: &Function, program: &Program) -> String {
    let name = |var: Var| function.local(var).name.clone().unwrap_or_default();
    anf::print_formula(formula, &program.specs, &name)
}

struct Translation<'a, 'p> {
    clauses: &'a mut Clauses<'p>,
    variables: &'a mut Vec<Variable>,
    /// The variables of the quantifiers around this place, innermost last.
    bound: Vec<usize>,
}

impl Translation<'_, '_> {
    fn expr(&mut self, term: Term) -> Expr {
        let ty = Ty::of_sort(term.sort());
        match term.op() {
            Op::Var(var) => return Expr::var(var.id, self.variables[var.id].ty),
            Op::Bound(index, _) => {
                return Expr::var(self.bound[self.bound.len() - 1 - *index as usize], ty);
            }
            Op::Forall(sort) | Op::Exists(sort) => return self.quantifier(term, *sort),
            _ => {}
        }
        let mut args: Vec<_> = term.args().iter().map(|&arg| self.expr(arg)).collect();
        match term.op() {
            Op::Spec(id, _) => {
                Expr::new(Kind::Call(self.clauses.program.functions.len() + id.0), args, ty)
            }
            Op::And | Op::Or => connect(term.op().clone(), args),
            Op::Implies => connect(Op::Or, vec![args.remove(0).negated(), args.remove(0)]),
            Op::Le | Op::Lt | Op::Eq => self
                .beyond_machine(term.op(), &args)
                .unwrap_or_else(|| Expr::apply(term.op(), args, ty)),
            Op::Ite if term.sort() == Sort::Ref => {
                let ty = if args[1].ty == args[2].ty { args[1].ty } else { Ty::MaybeObject };
                let is_pointer = args.iter().any(|arg| arg.ty == Ty::Pointer);
                Expr::apply(&Op::Ite, args, if is_pointer { Ty::Pointer } else { ty })
            }
            op => Expr::apply(op, args, ty),
        }
    }

    /// Every machine integer meets a bound like `n < 18446744073709551616`.
    fn beyond_machine(&self, op: &Op, sides: &[Expr]) -> Option<Expr> {
        let value = |side: &Expr| match &side.kind {
            Kind::Logic(Op::Const(literal)) if side.can_fail() => Some(literal.clone()),
            Kind::Var { .. } => Some(logic::Value::int(0)),
            _ => None,
        };
        let applies = !self.clauses.program.infinity && sides.iter().any(Expr::can_fail);
        let values = sides.iter().map(value).collect::<Option<_>>().filter(|_| applies)?;
        Some(Expr::constant(Term::bool(op.apply(values)?.as_bool()?)))
    }

    fn quantifier(&mut self, term: Term, sort: Sort) -> Expr {
        let specs = &self.clauses.program.specs;
        let found = domain(term, specs, &mut |it| self.clauses.can_evaluate(it));
        let (kind, parts, name) = match found.expect("only what can be evaluated is translated") {
            Domain::Between(low, high) => (Kind::Between, vec![low, high], "i"),
            Domain::Resources(sources) => (Kind::Resources, sources, "c"),
            Domain::Truths => (Kind::List, vec![Term::bool(false), Term::bool(true)], "b"),
        };
        let id = self.variables.len();
        let variable = Variable::new(Some(name.into()), Ty::of_sort(sort));
        self.variables.push(Variable { is_borrowed: false, ..variable });
        self.bound.push(id);
        let parts = parts.into_iter().map(|part| self.expr(part)).collect();
        let (over, body) = (Expr::new(kind, parts, Ty::Array(sort)), self.expr(term.args()[0]));
        self.bound.pop();
        let (is_forall, variable) =
            (matches!(term.op(), Op::Forall(_)), body.reads(id).then_some(id));
        Expr::new(Kind::Quantifier { is_forall, variable }, vec![over, body], Ty::Bool)
    }
}

fn connect(op: Op, mut parts: Vec<Expr>) -> Expr {
    match &parts[..] {
        [] => Expr::constant(Term::bool(op == Op::And)),
        [_] => parts.remove(0),
        [early @ .., _] if early.iter().any(Expr::can_fail) => {
            Expr::new(Kind::Lenient(op), parts, Ty::Bool)
        }
        _ => Expr::apply(&op, parts, Ty::Bool),
    }
}
