//! Which terms a certificate may write.

use anf::Program;
use effects::heap::Contents;
use logic::{Int, Op, Sort, Term, Value};
use reduction::without_res;

#[derive(Clone, Copy)]
pub(crate) enum Language<'a> {
    /// That of a program's own formulas.
    Clauses(&'a Program),
    /// That of the axioms, in which a resource is a string and no function has a definition.
    Proofs(&'a Program),
}

impl Language<'_> {
    /// Whether `op(args)` is a well-sorted term of the language, given that each argument is one.
    pub fn allows(self, op: &Op, args: &[Term]) -> bool {
        use Sort::{Array, Bag, Bool, Int as Number, Str};
        let (Self::Clauses(program) | Self::Proofs(program)) = self;
        let in_proof = matches!(self, Self::Proofs(_));
        let read = |sort: Sort| if in_proof { without_res(sort) } else { sort };
        let res = read(Sort::Res);
        let sorts: Vec<_> = args.iter().map(|arg| arg.sort()).collect();
        match (op, &sorts[..]) {
            (Op::Const(Value::Int(Int::Inf)), []) => program.infinity,
            (Op::Const(_) | Op::EmptyBag, []) => true,
            (Op::Var(logic::Var { sort, .. }) | Op::Bound(_, sort) | Op::EmptyArray(sort), [])
            | (Op::Forall(sort) | Op::Exists(sort), [Bool]) => read(*sort) == *sort,
            (Op::Spec(id, result), _) => program.specs.get(id.0).is_some_and(|spec| {
                spec.params.iter().map(|param| read(param.1)).eq(sorts.iter().copied())
                    && read(spec.result) == *result
                    && !(in_proof && spec.body.is_some())
                    && (args.iter().all(|arg| arg.is_closed()) || !reads_cell(op, args, program))
            }),

            (Op::Not, [Bool]) => *args[0].op() != Op::Not,
            (Op::Implies, [Bool, Bool]) => true,
            (Op::And | Op::Or, [_, _, ..]) => sorts.iter().all(|sort| *sort == Bool),
            (Op::Ite, [Bool, a, b]) | (Op::Eq, [a, b]) => a == b,

            (Op::Le | Op::Lt | Op::Min | Op::Max, [Number, Number]) | (Op::Neg, [Number]) => true,
            (Op::Add | Op::Sub | Op::Mul | Op::Div | Op::Mod, [Number, Number]) => true,
            (Op::Concat, [Str, Str]) => true,

            (Op::Sum | Op::Diff | Op::Inter | Op::Union | Op::Include, [Bag, Bag]) => true,
            (Op::Single, [point, Number]) | (Op::Count, [Bag, point]) => *point == res,

            (Op::Len, [Array(_)]) | (Op::Read, [Array(_), Number]) => true,
            (Op::Slice, [Array(_), Number, Number]) => true,
            (Op::Write, [Array(element), Number, value]) => **element == *value,
            (Op::BagOf, [Array(element)]) => **element == res || **element == Str,

            (Op::FromStr, [Str]) | (Op::Size, [Bag]) => !in_proof,
            (Op::MapFromStr, [Array(element)]) => !in_proof && **element == Str,
            _ if !in_proof => false,
            (Op::Prefix, [Array(element), Number]) => **element == Str,
            (Op::Rest, [Bag, Bag]) | (Op::Chars, [Str]) => true,
            (Op::Starts | Op::Ends, [Str, Str]) => true,
            (Op::Witness(quantifier), []) => quantifier.is_quantifier() && quantifier.is_closed(),
            (Op::Stray(op), _) => {
                matches!(**op, Op::Sub | Op::Neg | Op::Mul) && self.allows(op, args)
            }
            _ => false,
        }
    }
}

/// What a cell holds is looked up where its clause stands, which cannot be done for a bound variable.
fn reads_cell(op: &Op, args: &[Term], program: &Program) -> bool {
    Contents::read_by(program, Term::new(op.clone(), args)).is_some()
}
