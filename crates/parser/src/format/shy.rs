//! The layout of `.shy` files.

use diagnostics::FileId;

use super::Tokens;
use super::layout::{Breaks, Indent, Layout, STEP, Seam};
use crate::shy::lexer::Token::{self, *};
use crate::shy::lexer::lex;

pub fn tokens(text: &str) -> Tokens<Token> {
    let Ok(tokens) = lex(text, FileId::default()) else { return Tokens::default() };
    let spans = (0..tokens.kinds.len()).map(|at| tokens.span(at)).collect();
    (tokens.kinds, spans)
}

/// A blank line stands between the declarations, the procedures and the properties.
pub fn file(layout: &mut Layout<Token>) {
    let mut section = None;
    while let Some(first) = layout.peek() {
        let this = Some(if matches!(first, Header | Property) { first } else { Globals });
        let seam = if this == section { Seam::Between } else { Seam::Apart };
        let start = layout.line(Indent::EDGE, seam).begin();
        section = this;
        layout.take();
        match first {
            Header => layout.procedure(),
            Property => layout.property(start),
            _ => layout.names(start, Semicolon),
        }
    }
}

impl Layout<Token> {
    /// Names with commas, and the `end` after them.
    fn names(&mut self, start: usize, end: Token) {
        let first = self.at;
        while self.before(&[end]) {
            let name = self.take();
            self.eat_glued(Comma);
            if name > first {
                self.fill(name, Indent::line_of(start) + STEP);
            }
        }
        self.glue().take();
    }

    fn arguments(&mut self) {
        if let Some(open) = self.eat_glued(OpenParen) {
            self.glue().names(open, CloseParen);
        }
    }

    fn procedure(&mut self) {
        self.arguments();
        self.take();
        self.choices();
    }

    /// Sequences between `+`, lined up under the first.
    fn choices(&mut self) {
        let (start, mut signs) = (self.at, Vec::new());
        self.sequence();
        while let Some(sign) = self.eat(Plus) {
            signs.push(sign);
            self.sequence();
        }
        for sign in signs {
            self.wrap(sign, start, Indent::under(start) + -STEP);
        }
    }

    fn sequence(&mut self) {
        let (start, mut rest) = (self.at, Vec::new());
        self.guarded();
        while self.eat_glued(Semicolon).is_some()
            && self.before(&[Plus, CloseParen, Header, Property])
        {
            rest.push(self.at);
            self.guarded();
        }
        for at in rest {
            self.set(at, Breaks::Unless(start..self.at), Indent::under(start), Seam::Between);
        }
    }

    fn guarded(&mut self) {
        while self.eat(OpenBracket).is_some() {
            self.glue().test();
            self.glue().take();
        }
        let start = self.at;
        if self.eat(If).or_else(|| self.eat(While)).is_some() {
            self.test();
        }
        if !self.sees(&[OpenParen]) {
            return self.action();
        }
        self.group();
        if let Some(otherwise) = self.eat(Else) {
            self.group();
            self.wrap(otherwise, start, Indent::under(start));
        }
    }

    fn test(&mut self) {
        for _ in ["left", "sign", "right"] {
            self.take();
        }
    }

    fn group(&mut self) {
        self.take();
        self.glue().choices();
        self.glue().take();
    }

    fn action(&mut self) {
        self.eat(Return);
        self.take();
        loop {
            self.arguments();
            if self.eat_glued(Dot).is_some() {
                self.glue();
            } else if self.eat(Becomes).is_none() {
                return;
            }
            self.take();
        }
    }

    fn property(&mut self, start: usize) {
        self.take();
        let first = self.glue().take() + 1;
        self.temporal();
        self.wrap(first, start, Indent::line_of(start) + STEP);
        self.glue().take();
    }

    fn temporal(&mut self) {
        let level = |token| match token {
            Implies => Some(1),
            Or => Some(2),
            And => Some(3),
            Until | Release => Some(4),
            _ => None,
        };
        self.chain(level, Self::unary);
    }

    fn unary(&mut self) {
        while self.sees(&[Not, Next, Finally, Globally]) {
            self.prefix();
        }
        if self.eat(OpenParen).is_some() {
            self.glue().temporal();
            self.glue();
        } else if self.eat(OpenBrace).is_some() {
            self.glue().path();
        }
        self.take();
    }

    fn prefix(&mut self) {
        let operator = self.take();
        if self.kind(operator) == Some(Not) {
            self.glue();
        }
    }

    /// Only `+` has spaces around it.
    fn path(&mut self) {
        while self.before(&[CloseBrace]) {
            let taken = self.take();
            if self.kind(taken) != Some(Plus) && !self.sees(&[Plus]) {
                self.glue();
            }
        }
    }
}
