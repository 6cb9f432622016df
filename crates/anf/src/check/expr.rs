//! The types of expressions, in code and in formulas.

use diagnostics::{Span, counted};
use logic::Sort;
use parser::anf::ast::{Comparison, Connective, Expr, ExprKind, Literal, Operator, Param};

use super::names::repeats;
use super::types::{Overload, Ty};
use super::{Checker, Kind, size};
use crate::Type;
use crate::signature::{BAG, BOOL, INT, RES, STR};

impl<'a> Checker<'a, '_> {
    pub(super) fn expect(&mut self, expr: &'a Expr, wanted: Ty) {
        let found = self.value(expr);
        self.agree(found, wanted, expr.span);
    }

    pub(super) fn condition(&mut self, test: &'a Expr) {
        let found = self.value(test);
        self.belongs(found, Overload::Condition, test.span);
    }

    /// The types of the `wanted` values that `expr` has to give.
    pub(super) fn values(&mut self, expr: &'a Expr, wanted: usize) -> Vec<Ty> {
        if wanted == 1 {
            return vec![self.value(expr)];
        }
        let found = self.all_values(expr);
        self.exactly(found, wanted, expr.span)
    }

    /// `None` if even their number is unknown after an error.
    pub(super) fn all_values(&mut self, expr: &'a Expr) -> Option<Vec<Ty>> {
        let expr = expr.bare();
        match &expr.kind {
            _ if self.is_too_large() => None,
            ExprKind::Call(name, args) => self.call(name, args, expr.span),
            ExprKind::Method(call) => self.method(call, false, expr.span),
            ExprKind::Tuple(parts) => Some(parts.iter().map(|part| self.value(part)).collect()),
            _ => Some(vec![self.value(expr)]),
        }
    }

    pub(super) fn exactly(&mut self, found: Option<Vec<Ty>>, wanted: usize, span: Span) -> Vec<Ty> {
        match found {
            Some(found) if found.len() == wanted => return found,
            Some(found) => {
                let message =
                    format!("expected {}, found {}", counted(wanted, "value"), found.len());
                let hint = "several values are bound as `let (a, b) = …` and returned as `(a, b)`";
                self.misuse(span, message, hint);
            }
            None => {}
        }
        vec![Ty::FAULTY; wanted]
    }

    /// The type of an expression that has to give one value. No value at all counts as `()`.
    pub(super) fn value(&mut self, expr: &'a Expr) -> Ty {
        let span = expr.span;
        if !self.in_formula {
            self.grow(size::of(&expr.kind), span);
        }
        match &expr.kind {
            ExprKind::Literal(literal) => self.literal(literal, span).into(),
            ExprKind::Name(name) => self.variable(name, span),
            ExprKind::Null => Type::Null.into(),
            ExprKind::Live => self.live(span),
            ExprKind::Load(pointer) => {
                self.only_in_code("read a cell", span);
                self.all_of([&**pointer], Type::Pointer)
            }
            ExprKind::New(class, args) => self.create(class, args, span),
            ExprKind::Field(object, name) => self.field(object, name, span),
            ExprKind::Tuple(_) | ExprKind::Call(..) | ExprKind::Method(_) => {
                match self.all_values(expr) {
                    Some(none) if none.is_empty() => Type::Data(Sort::Unit).into(),
                    found => self.exactly(found, 1, span)[0],
                }
            }
            ExprKind::Not(operand) => self.all_of([&**operand], BOOL),
            ExprKind::Negate(operand) => self.all_of([&**operand], INT),
            ExprKind::Connect(connective, operands) => {
                let outside = self.narrowed.len();
                for operand in operands {
                    self.expect(operand, BOOL.into());
                    self.narrow(operand, *connective == Connective::And);
                }
                self.narrowed.truncate(outside);
                BOOL.into()
            }
            ExprKind::Binary(operator, operands) => self.binary(*operator, operands, span),
            ExprKind::Compare(comparisons, operands) => self.compare(comparisons, operands),
            ExprKind::Multiset(entries) => {
                for [resource, count] in entries {
                    self.expect(resource, RES.into());
                    self.expect(count, INT.into());
                }
                BAG.into()
            }
            ExprKind::Array(elements) => {
                let element = self.holes.fresh();
                elements.iter().for_each(|each| self.expect(each, element));
                self.noted.push((span, element.array()));
                element.array()
            }
            ExprKind::Index(parts) => self.subscripted(&parts[0], [&parts[1]]),
            ExprKind::Update(parts) => {
                let element = self.subscripted(&parts[0], [&parts[1]]);
                self.expect(&parts[2], element);
                element.array()
            }
            ExprKind::Slice { array, from, to } => {
                self.subscripted(array, from.iter().chain(to).map(Box::as_ref)).array()
            }
            ExprKind::Quantified(_, params, body) => {
                self.only_in_formulas("a quantifier", span, |this| this.quantified(params, body))
            }
            ExprKind::Conditional(parts) => {
                self.only_in_formulas("`if … then … else`", span, |this| {
                    this.expect(&parts[0], BOOL.into());
                    let ty = this.value(&parts[1]);
                    if let Some(first) = ty.reference() {
                        return this.alike(first, &parts[2..]);
                    }
                    this.expect(&parts[2], ty);
                    ty
                })
            }
        }
    }

    /// Checks that an array is subscripted with integers, and returns the type of its elements.
    pub(super) fn subscripted(
        &mut self,
        array: &'a Expr,
        indexes: impl IntoIterator<Item = &'a Expr>,
    ) -> Ty {
        let (found, element) = (self.value(array), self.holes.fresh());
        let is_array = self.agree(found, element.array(), array.span);
        self.all_of(indexes, INT);
        if is_array { element } else { Ty::FAULTY }
    }

    /// Checks a form that code cannot have. Its parts are read as a formula in any case.
    pub(super) fn only_in_formulas(
        &mut self,
        form: &str,
        span: Span,
        check: impl FnOnce(&mut Self) -> Ty,
    ) -> Ty {
        let was_in_formula = std::mem::replace(&mut self.in_formula, true);
        if !was_in_formula {
            let hint = "formulas stand after `requires`, `ensures`, `invariant` and `assert`";
            self.misuse(span, format!("{form} can be used in formulas only"), hint);
        }
        let ty = check(self);
        self.in_formula = was_in_formula;
        ty
    }

    fn all_of(&mut self, operands: impl IntoIterator<Item = &'a Expr>, ty: Type) -> Ty {
        operands.into_iter().for_each(|operand| self.expect(operand, ty.into()));
        ty.into()
    }

    fn literal(&mut self, literal: &Literal, span: Span) -> Type {
        if matches!(literal, Literal::Inf) && !self.declarations.infinity {
            self.misuse(span, "every integer is finite here", "add the line `use infinity;`");
        }
        match literal {
            Literal::Bool(_) => BOOL,
            Literal::Int(_) | Literal::Inf => INT,
            Literal::Str(_) => STR,
        }
    }

    fn variable(&mut self, name: &'a str, span: Span) -> Ty {
        let Some(at) = self.lookup(name, span) else { return Ty::FAULTY };
        match self.scope[at].ty.known() {
            Some(Type::Manager) if self.in_formula => BAG.into(),
            Some(Type::Object { class, nullable: true }) if self.narrowed.contains(&at) => {
                self.facts.narrowed.insert(span);
                class.ty().into()
            }
            _ => self.scope[at].ty,
        }
    }

    fn live(&mut self, span: Span) -> Ty {
        if !(self.in_formula && self.has_live) {
            let hint =
                "it stands in the `ensures`, invariants and assertions of a function with a body";
            self.misuse(span, "`live` has no meaning here", hint);
        }
        INT.into()
    }

    fn binary(&mut self, operator: Operator, operands: &'a [Expr; 2], span: Span) -> Ty {
        match operator {
            Operator::Iff | Operator::Implies => {
                let form = if operator == Operator::Iff { "`<==>`" } else { "`==>`" };
                self.only_in_formulas(form, span, |this| this.all_of(operands, BOOL))
            }
            Operator::Union | Operator::Inter => self.all_of(operands, BAG),
            Operator::Concat => self.all_of(operands, STR),
            Operator::Mul | Operator::Div | Operator::Mod => self.all_of(operands, INT),
            Operator::Add | Operator::Sub => {
                let left = self.value(&operands[0]);
                let ty = self.belongs(left, Overload::Ordered, operands[0].span);
                self.expect(&operands[1], ty);
                ty
            }
        }
    }

    fn compare(&mut self, comparisons: &[Comparison], operands: &'a [Expr]) -> Ty {
        let (found, mut ty) = (self.value(&operands[0]), self.holes.fresh());
        if comparisons.iter().any(|c| !matches!(c, Comparison::Equal | Comparison::Unequal)) {
            ty = self.belongs(found, Overload::Ordered, operands[0].span);
        } else if let Some(first) = found.reference() {
            self.alike(first, &operands[1..]);
            return BOOL.into();
        } else if !self.agree(found, ty, operands[0].span) {
            ty = Ty::FAULTY;
        }
        operands[1..].iter().for_each(|operand| self.expect(operand, ty));
        BOOL.into()
    }

    fn quantified(&mut self, params: &'a [Param], body: &'a Expr) -> Ty {
        let outside = self.scope.mark();
        repeats(params.iter().map(|param| &param.name)).into_iter().for_each(|e| self.report(e));
        for param in params {
            let ty = self.declarations.data_type(&param.ty, "a quantifier");
            let ty = ty.map_err(|error| self.report(*error));
            self.bind(&param.name, ty.ok().into(), Kind::Let);
        }
        self.expect(body, BOOL.into());
        self.scope.unwind(outside);
        BOOL.into()
    }
}
