//! Turns terms into a solver's expressions. Every name that a solver sees is made here, from
//! the order of first use alone, so no user's text reaches it and renaming changes no query.

use logic::{BigInt, Op, Sort, Term, Value};
use rustc_hash::FxHashMap;

/// The symbols of SMT-LIB that queries use.
#[derive(Clone, Copy)]
pub(crate) enum Symbol {
    Not,
    And,
    Or,
    Implies,
    Ite,
    Eq,
    Le,
    Lt,
    Add,
    Sub,
    Neg,
    Mul,
}

/// One way of making expressions: as text, or through an API.
pub(crate) trait Builder {
    type Expr: Clone;
    type Function;

    fn truth(&mut self, truth: bool) -> Self::Expr;
    fn number(&mut self, n: &BigInt) -> Self::Expr;
    fn symbol(&mut self, symbol: Symbol, args: &[Self::Expr], result: Sort) -> Self::Expr;
    fn declare(&mut self, name: String, params: &[Sort], result: Sort) -> Self::Function;
    fn apply(&mut self, function: &Self::Function, args: &[Self::Expr], result: Sort)
    -> Self::Expr;
    fn assert(&mut self, formula: Self::Expr);
}

pub(crate) struct Vocabulary<B: Builder> {
    pub builder: B,
    exprs: FxHashMap<Term, B::Expr>,
    functions: FxHashMap<(Head, Vec<Sort>), B::Function>,
    literals: usize,
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Head {
    Op(Op),
    Quantifier(Term),
    /// Numbers the string literals, which keeps them apart with one fact each.
    LiteralNumber,
}

impl<B: Builder> Vocabulary<B> {
    pub fn new(builder: B) -> Self {
        Self { builder, exprs: Default::default(), functions: Default::default(), literals: 0 }
    }

    pub fn assert(&mut self, formula: Term) {
        let formula = self.expr(formula);
        self.builder.assert(formula);
    }

    pub fn expr(&mut self, term: Term) -> B::Expr {
        if let Some(known) = self.exprs.get(&term) {
            return known.clone();
        }
        let args: Vec<_> = term.ground_args().iter().map(|&arg| self.expr(arg)).collect();
        let expr = self.build(term, &args);
        self.exprs.insert(term, expr.clone());
        expr
    }

    fn build(&mut self, term: Term, args: &[B::Expr]) -> B::Expr {
        let symbol = match term.op() {
            _ if term.is_opaque() => return self.unknown(term, args),
            Op::Const(Value::Bool(truth)) => return self.builder.truth(*truth),
            _ if let Some(n) = term.as_finite() => return self.builder.number(n),
            Op::Const(Value::Str(_)) => return self.literal(term),
            Op::Min => return self.pick(args, [0, 1]),
            Op::Max => return self.pick(args, [1, 0]),
            Op::Not => Symbol::Not,
            Op::And => Symbol::And,
            Op::Or => Symbol::Or,
            Op::Implies => Symbol::Implies,
            Op::Ite => Symbol::Ite,
            Op::Eq => Symbol::Eq,
            Op::Le => Symbol::Le,
            Op::Lt => Symbol::Lt,
            Op::Add => Symbol::Add,
            Op::Sub => Symbol::Sub,
            Op::Neg => Symbol::Neg,
            Op::Mul => Symbol::Mul,
            _ => return self.unknown(term, args),
        };
        self.builder.symbol(symbol, args, term.sort())
    }

    /// The first of `order` if `args` ascend, else the second.
    fn pick(&mut self, args: &[B::Expr], order: [usize; 2]) -> B::Expr {
        let ascending = self.builder.symbol(Symbol::Le, args, Sort::Bool);
        let [a, b] = order.map(|index| args[index].clone());
        self.builder.symbol(Symbol::Ite, &[ascending, a, b], Sort::Int)
    }

    fn literal(&mut self, term: Term) -> B::Expr {
        let literal = self.unknown(term, &[]);
        let args = std::slice::from_ref(&literal);
        let number_of = self.call(Head::LiteralNumber, vec![Sort::Str], args, Sort::Int);
        self.literals += 1;
        let number = self.builder.number(&self.literals.into());
        let numbered = self.builder.symbol(Symbol::Eq, &[number_of, number], Sort::Bool);
        self.builder.assert(numbered);
        literal
    }

    fn unknown(&mut self, term: Term, args: &[B::Expr]) -> B::Expr {
        let head =
            if term.is_quantifier() { Head::Quantifier(term) } else { Head::Op(term.op().clone()) };
        let params = term.ground_args().iter().map(|arg| arg.sort()).collect();
        self.call(head, params, args, term.sort())
    }

    fn call(&mut self, head: Head, params: Vec<Sort>, args: &[B::Expr], result: Sort) -> B::Expr {
        let number = self.functions.len();
        let function = self.functions.entry((head, params)).or_insert_with_key(|(head, params)| {
            self.builder.declare(format!("{}.{number}", head.stem()), params, result)
        });
        self.builder.apply(function, args, result)
    }
}

impl Head {
    fn stem(&self) -> String {
        match self {
            Self::Op(Op::Var(_)) => "v".into(),
            Self::Op(Op::Const(Value::Int(_))) => "inf".into(),
            Self::Op(Op::Const(_)) => "literal".into(),
            Self::Op(Op::Witness(_)) => "witness".into(),
            Self::Op(op) => {
                let name = format!("{op:?}").to_lowercase();
                name.chars().take_while(char::is_ascii_alphabetic).collect()
            }
            Self::Quantifier(_) => "quantifier".into(),
            Self::LiteralNumber => "literal-number".into(),
        }
    }
}

pub(crate) fn sort_name(sort: Sort) -> String {
    match sort {
        Sort::Bool => "Bool".into(),
        Sort::Int => "Int".into(),
        Sort::Unit => "Nothing".into(),
        Sort::Str => "Text".into(),
        Sort::Res => "Resource".into(),
        Sort::Ref => "Reference".into(),
        Sort::Bag => "Multiset".into(),
        Sort::Array(element) => format!("{}.s", sort_name(*element)),
    }
}
