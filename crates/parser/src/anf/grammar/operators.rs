//! Infix operators: a flat chain of them becomes a tree, without recursion.

use super::Grammar;
use crate::anf::ast::{Comparison, Connective, Expr, ExprKind, Operator};
use crate::anf::token::Token;

#[derive(Clone, Copy)]
pub enum Infix {
    Binary(Operator),
    Connect(Connective),
    Compare(Comparison),
}

/// The operator that `token` is, and how tightly it binds.
pub fn infix(token: Token) -> Option<(Infix, u8)> {
    use Infix::{Binary, Compare, Connect};
    Some(match token {
        Token::Iff => (Binary(Operator::Iff), 1),
        Token::Implies => (Binary(Operator::Implies), 2),
        Token::Or => (Connect(Connective::Or), 3),
        Token::And => (Connect(Connective::And), 4),
        Token::Equal => (Compare(Comparison::Equal), 5),
        Token::Unequal => (Compare(Comparison::Unequal), 5),
        Token::Less => (Compare(Comparison::Less), 5),
        Token::AtMost => (Compare(Comparison::AtMost), 5),
        Token::Greater => (Compare(Comparison::Greater), 5),
        Token::AtLeast => (Compare(Comparison::AtLeast), 5),
        Token::Bar => (Binary(Operator::Union), 6),
        Token::Ampersand => (Binary(Operator::Inter), 7),
        Token::Plus => (Binary(Operator::Add), 8),
        Token::Minus => (Binary(Operator::Sub), 8),
        Token::Concat => (Binary(Operator::Concat), 8),
        Token::Star => (Binary(Operator::Mul), 9),
        Token::Slash => (Binary(Operator::Div), 9),
        Token::Percent => (Binary(Operator::Mod), 9),
        _ => return None,
    })
}

pub fn is_infix(token: Token) -> bool {
    infix(token).is_some()
}

/// An operand and the operator after it, waiting for what stands on the right.
struct Waiting {
    left: Expr,
    operator: Infix,
    level: u8,
}

impl Grammar<'_> {
    pub(super) fn by_precedence(&self, first: Expr, links: Vec<((Infix, u8), Expr)>) -> Expr {
        if links.is_empty() {
            return first;
        }
        let mut waiting = Vec::new();
        let mut left = first;
        for ((operator, level), right) in links {
            let groups_left = matches!(operator, Infix::Binary(op) if op != Operator::Implies);
            left = self.reduce(&mut waiting, left, if groups_left { level } else { level + 1 });
            waiting.push(Waiting { left, operator, level });
            left = right;
        }
        self.reduce(&mut waiting, left, 0)
    }

    /// Applies the waiting operators of level `loosest` and above.
    fn reduce(&self, waiting: &mut Vec<Waiting>, mut right: Expr, loosest: u8) -> Expr {
        while let Some(Waiting { left, operator, level }) = waiting.pop_if(|w| w.level >= loosest) {
            let is_chain = !matches!(operator, Infix::Binary(_));
            let earlier = waiting.iter().rev().take_while(|w| is_chain && w.level == level).count();
            let (mut operands, operators): (Vec<_>, Vec<_>) =
                waiting.drain(waiting.len() - earlier..).map(|w| (w.left, w.operator)).unzip();
            let span = operands.first().unwrap_or(&left).span.to(right.span);
            let kind = match operator {
                Infix::Binary(operator) => ExprKind::Binary(operator, Box::new([left, right])),
                Infix::Connect(connective) => {
                    operands.extend([left, right]);
                    ExprKind::Connect(connective, operands)
                }
                Infix::Compare(_) => {
                    operands.extend([left, right]);
                    let operators = operators.into_iter().chain([operator]);
                    ExprKind::Compare(operators.filter_map(Infix::comparison).collect(), operands)
                }
            };
            right = self.node(kind, span);
        }
        right
    }
}

impl Infix {
    fn comparison(self) -> Option<Comparison> {
        if let Self::Compare(comparison) = self { Some(comparison) } else { None }
    }
}
