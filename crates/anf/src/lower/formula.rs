//! Formulas to terms, as written: nothing is folded.

use diagnostics::{Code, Diagnostic, Span};
use logic::{Int, Op, Sort, Term};
use parser::anf::ast::{
    self, ClauseKind, Comparison, Connective, Expr, ExprKind, Literal, Name, Operator, Quantifier,
};

use super::Lowering;
use crate::check::Target;
use crate::signature::{INT, builtin_called};
use crate::{Builtin, Clause, Origin, StatementKind};

impl<'a> Lowering<'a> {
    pub(super) fn clauses(
        &mut self,
        clauses: impl IntoIterator<Item = &'a ast::Clause>,
    ) -> Vec<Clause> {
        let lower = |clause: &'a ast::Clause| {
            let implied = clause.kind == ClauseKind::Implied;
            self.clause(&clause.formula, if implied { Origin::Implied } else { Origin::Written })
        };
        clauses.into_iter().map(lower).collect()
    }

    pub(super) fn assert(&mut self, formula: &'a Expr) {
        let clause = self.clause(formula, Origin::Written);
        self.emit(StatementKind::Assert(clause), formula.span);
    }

    fn clause(&mut self, formula: &'a Expr, origin: Origin) -> Clause {
        Clause { formula: self.term(formula), span: formula.span, origin }
    }

    pub(super) fn term(&mut self, expr: &'a Expr) -> Term {
        match &expr.kind {
            ExprKind::Literal(literal) => constant(literal),
            ExprKind::Name(name) => self.mention(name, expr.span),
            ExprKind::Null => Term::null(),
            ExprKind::Live => self.live(expr.span),
            ExprKind::Load(_) | ExprKind::New(..) | ExprKind::Field(..) | ExprKind::Method(_) => {
                unreachable!("the checker keeps the heap out of formulas")
            }
            ExprKind::Tuple(parts) => parts.first().map_or(Term::unit(), |only| self.term(only)),
            ExprKind::Call(name, args) => self.application(name, args, expr.span),
            ExprKind::Not(operand) => Term::new(Op::Not, [self.term(operand)]),
            ExprKind::Negate(operand) => Term::new(Op::Neg, [self.term(operand)]),
            ExprKind::Binary(operator, operands) => {
                let operands = self.terms(&**operands);
                match arithmetic(*operator, operands[0].sort()) {
                    Some(builtin) => meaning(builtin, operands),
                    None if *operator == Operator::Iff => Term::new(Op::Eq, operands),
                    None => Term::new(Op::Implies, operands),
                }
            }
            ExprKind::Connect(Connective::And, operands) => flat(Op::And, self.terms(operands)),
            ExprKind::Connect(Connective::Or, operands) => flat(Op::Or, self.terms(operands)),
            ExprKind::Compare(comparisons, operands) => {
                let operands = self.terms(operands);
                let links = comparisons.iter().zip(operands.windows(2));
                flat(Op::And, links.map(|(&link, pair)| compare(link, pair[0], pair[1])).collect())
            }
            ExprKind::Multiset(entries) => (entries.iter())
                .map(|entry| Term::new(Op::Single, self.terms(entry)))
                .reduce(|sum, single| Term::new(Op::Sum, [sum, single]))
                .unwrap_or(Term::empty_bag()),
            ExprKind::Array(elements) => elements
                .iter()
                .enumerate()
                .fold(self.empty_array(expr.span), |array, (at, each)| {
                    Term::new(Op::Write, [array, Term::int(at), self.term(each)])
                }),
            ExprKind::Index(parts) => Term::new(Op::Read, self.terms(&**parts)),
            ExprKind::Update(parts) => Term::new(Op::Write, self.terms(&**parts)),
            ExprKind::Slice { array, from, to } => {
                let array = self.term(array);
                let from = from.as_ref().map_or(Term::int(0), |from| self.term(from));
                let to = to.as_ref().map_or(array.length(), |to| self.term(to));
                Term::new(Op::Slice, [array, from, to])
            }
            ExprKind::Quantified(quantifier, params, body) => {
                self.quantify(*quantifier, params, body)
            }
            ExprKind::Conditional(parts) => Term::new(Op::Ite, self.terms(&**parts)),
        }
    }

    fn terms(&mut self, exprs: &'a [Expr]) -> Vec<Term> {
        exprs.iter().map(|expr| self.term(expr)).collect()
    }

    fn live(&mut self, span: Span) -> Term {
        let live = self.live.unwrap_or_else(|| self.temporary(INT, span));
        self.locals[live.id].name = Some("live".into());
        (*self.live.insert(live)).into()
    }

    fn empty_array(&self, span: Span) -> Term {
        let element = self.facts.types[&span].sort().element();
        Term::new(Op::EmptyArray(element.expect("the checker noted an array")), [])
    }

    fn mention(&mut self, name: &str, span: Span) -> Term {
        if let Some(at) = self.quantified.find(name) {
            let between = self.quantified.mark() - 1 - at;
            return Term::new(Op::Bound(between as u32, self.quantified[at]), []);
        }
        let binding = self.scope[self.position(name)];
        if !binding.is_known {
            let message =
                format!("`{name}` has been moved, and what it last held depends on the path taken");
            let hint = "say this inside the branch or loop that moves it";
            self.errors.push(Diagnostic::new(Code::Linearity, span, message).hint(hint));
        }
        binding.var.into()
    }

    fn application(&mut self, name: &Name, args: &'a [Expr], span: Span) -> Term {
        let args = self.terms(args);
        match builtin_called(&name.text) {
            Some(Builtin::Null) => self.empty_array(span),
            Some(builtin) => meaning(builtin, args),
            None => match self.callable(name) {
                (Target::Spec(id), results) => Term::new(Op::Spec(id, results[0].sort()), args),
                _ => unreachable!("the checker lets formulas call no other item"),
            },
        }
    }

    fn quantify(
        &mut self,
        quantifier: Quantifier,
        params: &'a [ast::Param],
        body: &'a Expr,
    ) -> Term {
        let outside = self.quantified.mark();
        for param in params {
            self.quantified.push(&param.name.text, self.facts.types[&param.name.span].sort());
        }
        let op = if quantifier == Quantifier::Forall { Op::Forall } else { Op::Exists };
        let body = self.term(body);
        let whole = (outside..self.quantified.mark())
            .rfold(body, |body, at| Term::new(op(self.quantified[at]), [body]));
        self.quantified.unwind(outside);
        whole
    }
}

pub(super) fn constant(literal: &Literal) -> Term {
    match literal {
        Literal::Bool(truth) => Term::bool(*truth),
        Literal::Int(n) => Term::int(n.clone()),
        Literal::Inf => Term::int(Int::Inf),
        Literal::Str(text) => Term::str(text),
    }
}

/// The built-in that `operator` is on operands of `sort`; none if it is for formulas only.
pub(super) fn arithmetic(operator: Operator, sort: Sort) -> Option<Builtin> {
    Some(match operator {
        Operator::Iff | Operator::Implies => return None,
        Operator::Add if sort == Sort::Bag => Builtin::Sum,
        Operator::Sub if sort == Sort::Bag => Builtin::Diff,
        Operator::Add => Builtin::Add,
        Operator::Sub => Builtin::Sub,
        Operator::Union => Builtin::Union,
        Operator::Inter => Builtin::Inter,
        Operator::Concat => Builtin::Conc,
        Operator::Mul => Builtin::Mul,
        Operator::Div => Builtin::Div,
        Operator::Mod => Builtin::Mod,
    })
}

/// The call of a built-in that a comparison is. `!=` is the negation of that call.
pub(super) fn relation<T>(comparison: Comparison, left: T, right: T) -> (Builtin, Vec<T>) {
    match comparison {
        Comparison::Equal | Comparison::Unequal => (Builtin::Equal, vec![left, right]),
        Comparison::Less => (Builtin::Below, vec![left, right]),
        Comparison::AtMost => (Builtin::AtMost, vec![left, right]),
        Comparison::Greater => (Builtin::Below, vec![right, left]),
        Comparison::AtLeast => (Builtin::AtMost, vec![right, left]),
    }
}

fn compare(comparison: Comparison, left: Term, right: Term) -> Term {
    let (builtin, operands) = relation(comparison, left, right);
    let holds = meaning(builtin, operands);
    if comparison == Comparison::Unequal { Term::new(Op::Not, [holds]) } else { holds }
}

/// One conjunction or disjunction, however its parts were grouped.
fn flat(op: Op, parts: Vec<Term>) -> Term {
    let spliced = |part: &Term| if *part.op() == op { part.args().to_vec() } else { vec![*part] };
    match parts[..] {
        [only] => only,
        _ => Term::new(op.clone(), parts.iter().flat_map(spliced).collect::<Vec<_>>()),
    }
}

/// The term for a call of a pure built-in other than `null`.
fn meaning(builtin: Builtin, args: Vec<Term>) -> Term {
    use Builtin::*;
    let on_multisets = args.first().is_some_and(|arg| arg.sort() == Sort::Bag);
    let op = match builtin {
        Id => return args[0],
        NullPtr => return Term::null(),
        Eq | Leq | Include => {
            let holds = meaning(if builtin == Eq { Equal } else { AtMost }, args);
            return Term::new(Op::Ite, [holds, Term::int(1), Term::int(0)]);
        }
        Below if on_multisets => {
            let differ = compare(Comparison::Unequal, args[0], args[1]);
            return Term::new(Op::And, [Term::new(Op::Include, args), differ]);
        }
        AtMost if on_multisets => Op::Include,
        AtMost => Op::Le,
        Below => Op::Lt,
        _ => builtin.operator().expect("the checker keeps other built-ins out of formulas"),
    };
    Term::new(op, args)
}
