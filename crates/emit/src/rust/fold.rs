//! Builds expressions in the form that a person would write.

use logic::{Int, Op, Term, Value};

use super::tree::{Expr, Kind, Relation, Ty};

impl Relation {
    /// The same relation with its sides exchanged.
    fn mirrored(self) -> Self {
        match self {
            Self::Equal | Self::Unequal => self,
            Self::Below => Self::Above,
            Self::AtMost => Self::AtLeast,
            Self::Above => Self::Below,
            Self::AtLeast => Self::AtMost,
        }
    }

    /// Its negation in a total order.
    fn opposite(self) -> Self {
        match self {
            Self::Equal => Self::Unequal,
            Self::Unequal => Self::Equal,
            Self::Below => Self::AtLeast,
            Self::AtMost => Self::Above,
            Self::Above => Self::AtMost,
            Self::AtLeast => Self::Below,
        }
    }

    pub fn is_order(self) -> bool {
        !matches!(self, Self::Equal | Self::Unequal)
    }
}

impl Expr {
    /// `op(args)`, whose type is `ty`.
    pub fn apply(op: &Op, mut args: Vec<Expr>, ty: Ty) -> Self {
        match (op, &args[..]) {
            (Op::FromStr | Op::MapFromStr, _) => args.remove(0),
            (Op::Not, _) => args.remove(0).negated(),
            (Op::Eq, _) => Self::compare(Relation::Equal, args),
            (Op::Le | Op::Include, _) => Self::compare(Relation::AtMost, args),
            (Op::Lt, _) => Self::compare(Relation::Below, args),
            (Op::EmptyArray(_), _) => Self::new(Kind::List, args, ty),
            (Op::Single, _) => Self::new(Kind::Entries, args, ty),
            (Op::Sum, [a, b]) if a.kind == Kind::Entries && b.kind == Kind::Entries => {
                let (more, mut entries) = (args.remove(1), args.remove(0));
                entries.args.extend(more.args);
                entries
            }
            (Op::Write, [list, at, _])
                if list.kind == Kind::List && at.is(Term::int(list.args.len())) =>
            {
                let (element, mut list) = (args.remove(2), args.remove(0));
                list.args.push(element);
                list
            }
            (Op::Write, [array, at, _]) if array.as_var().is_some() && at.is_length_of(array) => {
                args.remove(1);
                Self::new(Kind::Push, args, ty)
            }
            (Op::And | Op::Or, _) => {
                let flat = |arg: Expr| if arg.is_op(op) { arg.args } else { vec![arg] };
                Self::new(Kind::Logic(op.clone()), args.into_iter().flat_map(flat).collect(), ty)
            }
            _ => Self::new(Kind::Logic(op.clone()), args, ty),
        }
    }

    pub fn is_length_of(&self, array: &Expr) -> bool {
        self.is_op(&Op::Len) && self.args[0] == *array
    }

    pub fn compare(mut relation: Relation, mut sides: Vec<Expr>) -> Self {
        if sides[0].is_constant() && !sides[1].is_constant() {
            sides.reverse();
            relation = relation.mirrored();
        }
        if sides.iter().all(|side| side.is(Term::null())) {
            return Self::constant(Term::bool(relation == Relation::Equal));
        }
        Self::new(Kind::Compare(relation), sides, Ty::Bool)
    }

    pub fn negated(mut self) -> Self {
        match self.kind {
            Kind::Logic(Op::Not) => self.args.remove(0),
            Kind::Logic(Op::Const(Value::Bool(truth))) => Self::constant(Term::bool(!truth)),
            Kind::Compare(relation) if !relation.is_order() || self.args[0].ty == Ty::Int => {
                Self { kind: Kind::Compare(relation.opposite()), ..self }
            }
            _ => Self::new(Kind::Logic(Op::Not), vec![self], Ty::Bool),
        }
    }

    /// A `bool`, or an `int` that counts as true unless it is 0, as a `bool`.
    pub fn truth(mut self) -> Self {
        match (&self.kind, self.ty) {
            (Kind::Number, _) => self.args.remove(0),
            (_, Ty::Int) => {
                Self::compare(Relation::Unequal, vec![self, Self::constant(Term::int(0))])
            }
            _ => self,
        }
    }

    /// Whether it may give an error, and so has a `?`.
    pub fn can_fail(&self) -> bool {
        use Op::*;
        self.contains(&mut |part| match &part.kind {
            Kind::Logic(Const(Value::Int(n))) => *n != Int::Inf && n.to_i64().is_none(),
            Kind::Logic(op) => {
                matches!(
                    op,
                    Add | Sub | Neg | Mul | Div | Mod | Sum | Size | BagOf | Read | Write | Slice
                )
            }
            Kind::Var { .. } | Kind::Compare(_) | Kind::Number | Kind::List | Kind::Push => false,
            _ => true,
        })
    }
}
