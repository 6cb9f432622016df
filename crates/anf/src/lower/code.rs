//! Expressions in code to calls, left to right.

use diagnostics::Span;
use logic::{Term, Var};
use parser::anf::ast::{Comparison, Connective, Expr, ExprKind, Name};

use super::formula::{arithmetic, constant, relation};
use super::{Lowering, fork, leave, made_up};
use crate::check::Target;
use crate::signature::{self, BOOL, builtin_called};
use crate::{Atom, Builtin, Callee, StatementKind, Type};

impl<'a> Lowering<'a> {
    /// The `wanted` values that `expr` gives.
    pub(super) fn values(&mut self, expr: &'a Expr, wanted: usize) -> Vec<Atom> {
        if wanted == 1 { vec![self.atom(expr)] } else { self.all_values(expr) }
    }

    pub(super) fn all_values(&mut self, expr: &'a Expr) -> Vec<Atom> {
        let expr = expr.bare();
        match &expr.kind {
            ExprKind::Call(name, args) => atoms_of(&self.call(name, args, expr.span)),
            ExprKind::Method(call) => atoms_of(&self.method(call, expr.span)),
            ExprKind::Tuple(parts) => self.atoms(parts),
            _ => vec![self.atom(expr)],
        }
    }

    pub(super) fn atoms(&mut self, exprs: &'a [Expr]) -> Vec<Atom> {
        exprs.iter().map(|expr| self.atom(expr)).collect()
    }

    pub(super) fn atom(&mut self, expr: &'a Expr) -> Atom {
        let span = expr.span;
        let (builtin, args) = match &expr.kind {
            ExprKind::Literal(literal) => return Atom::Const(constant(literal)),
            ExprKind::Name(name) if self.facts.narrowed.contains(&span) => {
                (Builtin::NonNull, vec![self.read(name)])
            }
            ExprKind::Name(name) => return self.read(name),
            ExprKind::New(class, args) => return self.create(class, args, span),
            ExprKind::Field(object, name) => return self.get(object, name, span),
            ExprKind::Tuple(_) | ExprKind::Call(..) | ExprKind::Method(_) => {
                return self.all_values(expr).pop().unwrap_or(Atom::Const(Term::unit()));
            }
            ExprKind::Connect(connective, operands) => {
                let operand = |this: &mut Self, at: usize| this.atom(&operands[at]);
                return self.short_circuit(*connective, operands.len(), span, operand);
            }
            ExprKind::Compare(comparisons, operands) => {
                return self.chain(comparisons, operands, span);
            }
            ExprKind::Multiset(entries) => return self.multiset(entries, span),
            ExprKind::Array(elements) => return self.array(elements, span),

            ExprKind::Null => (Builtin::NullPtr, Vec::new()),
            ExprKind::Load(pointer) => (Builtin::Load, vec![self.atom(pointer)]),
            ExprKind::Not(operand) => (Builtin::Not, vec![self.atom(operand)]),
            ExprKind::Negate(operand) => (Builtin::Neg, vec![self.atom(operand)]),
            ExprKind::Index(parts) => (Builtin::Read, self.atoms(&**parts)),
            ExprKind::Update(parts) => (Builtin::Write, self.atoms(&**parts)),
            ExprKind::Binary(operator, operands) => {
                let operands = self.atoms(&**operands);
                let builtin = arithmetic(*operator, self.type_of(operands[0]).sort());
                (builtin.expect("the checker keeps implications out of code"), operands)
            }
            ExprKind::Slice { array, from, to } => {
                let array = self.atom(array);
                let from = from.as_ref().map_or(number(0), |from| self.atom(from));
                let to = match to {
                    Some(to) => self.atom(to),
                    None => self.apply(Builtin::Length, vec![array], span),
                };
                (Builtin::Subarray, vec![array, from, to])
            }
            ExprKind::Quantified(..) | ExprKind::Conditional(_) | ExprKind::Live => {
                unreachable!("the checker keeps formulas out of code")
            }
        };
        self.apply(builtin, args, span)
    }

    fn read(&mut self, name: &str) -> Atom {
        let var = self.scope[self.position(name)].var;
        self.moves.record((self.locals[var.id].ty == Type::Manager).then_some(var));
        Atom::Var(var)
    }

    pub(super) fn call(&mut self, name: &Name, args: &'a [Expr], span: Span) -> Vec<Var> {
        let args = self.atoms(args);
        match builtin_called(&name.text) {
            Some(builtin) => self.call_builtin(builtin, args, span),
            None => match self.callable(name) {
                (Target::Function(id), results) => {
                    self.emit_call(Callee::Function(id), args, results, span)
                }
                _ => unreachable!("the checker lets code call no other item"),
            },
        }
    }

    /// Calls a built-in that has one result.
    pub(super) fn apply(&mut self, builtin: Builtin, args: Vec<Atom>, span: Span) -> Atom {
        Atom::Var(self.call_builtin(builtin, args, span)[0])
    }

    pub(super) fn call_builtin(
        &mut self,
        builtin: Builtin,
        args: Vec<Atom>,
        span: Span,
    ) -> Vec<Var> {
        let callee = Callee::Builtin(builtin);
        if builtin == Builtin::Null {
            return self.emit_call(callee, args, [self.facts.types[&span]], span);
        }
        let results = signature::results(builtin, args.first().map(|&arg| self.type_of(arg)));
        self.emit_call(callee, args, results, span)
    }

    pub(super) fn emit_call(
        &mut self,
        callee: Callee,
        args: Vec<Atom>,
        results: impl IntoIterator<Item = Type>,
        span: Span,
    ) -> Vec<Var> {
        let binds: Vec<_> = results.into_iter().map(|ty| self.temporary(ty, span)).collect();
        self.emit(StatementKind::Call { binds: binds.clone(), callee, args }, span);
        binds
    }

    fn multiset(&mut self, entries: &'a [[Expr; 2]], span: Span) -> Atom {
        let mut sum = None;
        for entry in entries {
            let place = if entries.len() == 1 { span } else { entry[0].span.to(entry[1].span) };
            let args = self.atoms(entry);
            let single = self.apply(Builtin::Single, args, place);
            sum = Some(sum.map_or(single, |sum| self.apply(Builtin::Sum, vec![sum, single], span)));
        }
        sum.unwrap_or_else(|| self.apply(Builtin::Empty, Vec::new(), span))
    }

    fn array(&mut self, elements: &'a [Expr], span: Span) -> Atom {
        let mut array = self.apply(Builtin::Null, Vec::new(), span);
        for (at, element) in elements.iter().enumerate() {
            let element = self.atom(element);
            array = self.apply(Builtin::Write, vec![array, number(at), element], span);
        }
        array
    }

    /// `a < b < c` is `a < b && b < c`, with `b` evaluated once.
    fn chain(&mut self, comparisons: &[Comparison], operands: &'a [Expr], span: Span) -> Atom {
        let mut previous = self.atom(&operands[0]);
        self.short_circuit(Connective::And, comparisons.len(), span, |this, at| {
            let span = operands[at].span.to(operands[at + 1].span);
            let right = this.atom(&operands[at + 1]);
            let (builtin, args) =
                relation(comparisons[at], std::mem::replace(&mut previous, right), right);
            let holds = this.apply(builtin, args, span);
            match comparisons[at] {
                Comparison::Unequal => this.apply(Builtin::Not, vec![holds], span),
                _ => holds,
            }
        })
    }

    /// Evaluates `count` operands in turn, until one decides the whole.
    fn short_circuit(
        &mut self,
        connective: Connective,
        count: usize,
        span: Span,
        mut operand: impl FnMut(&mut Self, usize) -> Atom,
    ) -> Atom {
        let first = operand(self, 0);
        if count == 1 {
            return first;
        }
        let mut tests = vec![(Vec::new(), first)];
        tests.extend((1..count - 1).map(|at| self.apart(|this| operand(this, at))));
        let (statements, last) = self.apart(|this| operand(this, count - 1));

        let mut body = made_up(statements, leave(vec![last], span));
        for (statements, test) in tests.into_iter().rev() {
            let decided =
                |truth| made_up(Vec::new(), leave(vec![Atom::Const(Term::bool(truth))], span));
            let exit = match connective {
                Connective::And => fork(test, body, decided(false), span),
                Connective::Or => fork(test, decided(true), body, span),
            };
            body = made_up(statements, exit);
        }
        let result = self.temporary(BOOL, span);
        self.emit(StatementKind::Join { binds: vec![result], body }, span);
        Atom::Var(result)
    }
}

pub(super) fn number(n: usize) -> Atom {
    Atom::Const(Term::int(n))
}

pub(super) fn atoms_of(vars: &[Var]) -> Vec<Atom> {
    vars.iter().copied().map(Atom::Var).collect()
}
