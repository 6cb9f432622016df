//! The layout of `.anf` expressions, types and protocols.

use crate::anf::grammar::infix;
use crate::anf::token::Token::{self, *};
use crate::format::layout::{Breaks, Indent, Layout, STEP, Seam};

/// Where the brackets and the elements of a list are.
pub struct List {
    open: usize,
    elements: Vec<usize>,
    close: usize,
}

const CLOSERS: [Token; 3] = [CloseParen, CloseBracket, CloseBrace];

impl Layout<Token> {
    /// Brackets around elements with commas. Those of a long array fill their lines; others get
    /// one each.
    pub(super) fn list(&mut self, element: fn(&mut Self)) -> List {
        let (open, mut elements) = (self.take(), Vec::new());
        self.glue();
        while self.before(&CLOSERS) {
            let start = self.at;
            element(self);
            self.eat_glued(Comma);
            if self.kind(open) == Some(OpenBracket) && !elements.is_empty() {
                self.fill(start, Indent::line_of(open) + STEP);
            } else {
                elements.push(start);
            }
        }
        let list = List { open, elements, close: self.glue().take() };
        self.wrap_list(&list);
        list
    }

    /// Breaks `list` up, unless all from its start to the cursor fits on one line.
    pub(super) fn wrap_list(&mut self, List { open, elements, close }: &List) {
        let base = Indent::line_of(*open);
        for &element in elements {
            self.wrap(element, *open, base + STEP);
        }
        let whole =
            if elements.is_empty() { Breaks::Never } else { Breaks::Unless(*open..self.at) };
        self.set(*close, whole, base, Seam::Closing);
    }

    /// A name, and its type if it has one.
    pub(super) fn binder(&mut self) {
        self.take();
        if self.eat_glued(Colon).is_some() {
            self.ty();
        }
    }

    pub(super) fn ty(&mut self) {
        self.take();
        while self.sees(&[Question, OpenBrace, OpenBracket]) {
            if self.eat_glued(Question).is_none() {
                self.glue().take();
                self.glue().take();
            }
        }
    }

    pub(super) fn expr(&mut self) {
        self.chain(|token| infix(token).map(|(_, level)| level), Self::operand);
    }

    /// An expression, or `..` with one on either side or both.
    pub(super) fn range(&mut self) {
        if self.before(&[DotDot]) {
            self.expr();
        }
        if self.eat_glued(DotDot).is_some() && self.glue().before(&[CloseBracket]) {
            self.expr();
        }
    }

    fn operand(&mut self) {
        while self.sees(&[Not, Minus, Star]) {
            self.take();
            self.glue();
        }
        self.eat(New);
        match self.peek() {
            Some(Forall | Exists) => return self.quantified(),
            Some(If) => return self.conditional(),
            Some(OpenParen | OpenBracket | OpenBrace) => _ = self.list(Self::entry),
            _ => _ = self.take(),
        }
        while self.sees(&[OpenParen, OpenBracket, Dot]) {
            self.glue().postfix();
        }
    }

    fn postfix(&mut self) {
        if self.sees(&[OpenParen]) {
            self.list(Self::expr);
            return;
        }
        if self.eat(Dot).is_none() {
            self.take();
            self.glue().range();
            if self.eat(Becomes).is_some() {
                self.expr();
            }
        }
        self.glue().take();
    }

    /// An element of a tuple, an array or a multiset.
    fn entry(&mut self) {
        self.expr();
        if self.eat_glued(Colon).is_some() {
            self.expr();
        }
    }

    fn quantified(&mut self) {
        let start = self.take();
        while self.before(&[DoubleColon]) {
            self.binder();
            self.eat_glued(Comma);
        }
        let body = self.take() + 1;
        self.expr();
        self.wrap(body, start, Indent::line_of(start) + STEP);
    }

    fn conditional(&mut self) {
        let (start, mut branches) = (self.at, Vec::new());
        while self.eat(If).is_some() {
            self.expr();
            branches.push(self.take());
            self.expr();
            branches.push(self.take());
        }
        self.expr();
        for branch in branches {
            self.wrap(branch, start, Indent::line_of(start) + STEP);
        }
    }

    pub(super) fn protocol(&mut self) {
        let open = self.take();
        while self.before(&[CloseBracket]) {
            let (at, previous) = (self.at, self.kind(self.at - 1));
            let is_glued = match (previous, self.peek()) {
                // Together they would be read as `++`.
                (Some(Plus), Some(Plus | Concat)) => false,
                (Some(OpenBracket | OpenParen | OpenBrace | Comma), _) => true,
                _ => self.sees(&[
                    Star, Plus, Concat, Question, OpenBrace, CloseBrace, Comma, CloseParen,
                ]),
            };
            self.take();
            if is_glued {
                self.glue_at(at);
            } else {
                self.fill(at, Indent::line_of(open) + STEP);
            }
        }
        self.glue().take();
    }
}
