//! The layout of `.anf` items and their bodies.

mod expr;

use diagnostics::FileId;

use super::Tokens;
use super::layout::{Breaks, Indent, Layout, STEP, Seam};
use crate::anf::lexer::lex;
use crate::anf::token::Token::{self, *};

pub fn tokens(text: &str) -> Tokens<Token> {
    let Ok((tokens, _)) = lex(text, FileId::default()) else { return Tokens::default() };
    tokens.kinds.into_iter().zip(tokens.spans).filter(|(kind, _)| *kind != End).unzip()
}

pub fn file(layout: &mut Layout<Token>) {
    layout.items(Layout::item);
}

impl Layout<Token> {
    /// Tells whether it has a body.
    fn item(&mut self) -> bool {
        let start = self.at;
        self.eat(Pub);
        match self.peek() {
            Some(Fn | Extern | Lemma) => return self.routine(start, None),
            Some(Class) => self.class(start),
            Some(first) if first.is_name() => return self.core_function(start),
            _ => {
                self.declaration(start);
                return false;
            }
        }
        true
    }

    /// `spec fn`, `axiom`, `import` or `use`
    fn declaration(&mut self, start: usize) {
        while self.before(&[OpenParen, Colon, Semicolon]) {
            self.take();
        }
        if self.sees(&[OpenParen]) {
            self.glue().list(Self::binder);
            self.take();
            self.ty();
        }
        if let Some(sign) = self.eat_glued(Colon).or_else(|| self.eat(Assign)) {
            self.expr();
            self.wrap(sign + 1, start, Indent::line_of(start) + STEP);
        }
        self.eat_glued(Semicolon);
    }

    fn class(&mut self, start: usize) {
        while self.before(&[OpenBrace]) {
            self.take();
        }
        self.lines(Indent::line_of(start), CloseBrace, None, |layout| {
            layout.member();
            false
        });
    }

    fn member(&mut self) {
        let start = self.at;
        self.eat(Private);
        if self.eat(Field).or_else(|| self.eat(Effects)).is_none() {
            self.routine(start, Some(start));
            return;
        }
        while self.before(&[Semicolon]) {
            let name = self.at;
            self.binder();
            self.eat_glued(Comma);
            self.fill(name, Indent::line_of(start) + STEP);
        }
        self.eat_glued(Semicolon);
    }

    /// Anything with a signature before its body. Tells whether it has a body.
    fn routine(&mut self, start: usize, joins: Option<usize>) -> bool {
        let (base, mut is_scoped) = (Indent::line_of(start), false);
        self.take();
        while self.before(&[OpenParen]) {
            is_scoped |= self.kind(self.at - 1) == Some(Scoped);
            self.take();
        }
        self.glue().signature();
        let has_lines = self.clauses(base);
        if self.eat_glued(Semicolon).is_some() {
            return false;
        }
        if has_lines {
            self.line(base, Seam::Within);
        }
        if is_scoped {
            self.lines(base, CloseBrace, None, |layout| {
                let part = layout.take();
                layout.body(Indent::line_of(part), Some(part));
                false
            });
        } else {
            self.body(base, joins);
        }
        true
    }

    /// If it is too long, the parameters get a line each before the results do.
    fn signature(&mut self) {
        let params = self.list(Self::binder);
        if self.eat(Arrow).is_some() {
            self.list(Self::binder);
            self.wrap_list(&params);
        }
    }

    /// Tells whether any has a line of its own.
    fn clauses(&mut self, base: Indent) -> bool {
        let mut has_lines = false;
        while self.sees(&[Requires, Ensures, Invariant, Heap, Emits, Asserts, Permits])
            // Otherwise it is the name of the next function.
            || self.sees(&[Implied]) && self.kind(self.at + 1) != Some(DoubleColon)
        {
            has_lines |= !self.sees(&[Asserts, Permits]);
            if has_lines {
                self.line(base + STEP, Seam::Within).begin();
            }
            let keyword = self.take();
            match self.kind(keyword) {
                Some(Asserts) => _ = self.take(),
                Some(Permits) => self.protocol(),
                Some(Emits) => {
                    self.take();
                    self.glue().take();
                    self.protocol();
                }
                _ => {
                    self.eat(AtMost);
                    self.expr();
                }
            }
        }
        has_lines
    }

    /// A block, or core form as `{ \ e }`.
    fn body(&mut self, base: Indent, joins: Option<usize>) {
        if self.kind(self.at + 1) != Some(Lambda) {
            return self.block(base, joins);
        }
        self.take();
        self.core_block(base);
    }

    fn block(&mut self, base: Indent, joins: Option<usize>) {
        self.lines(base, CloseBrace, joins, |layout| {
            let is_simple = layout.statement();
            while layout.eat_glued(Semicolon).is_some() {}
            is_simple
        });
    }

    /// Stops before a `;`. Tells whether it has no block.
    fn statement(&mut self) -> bool {
        let start = self.at;
        match self.peek() {
            Some(If) => self.branch(start),
            Some(While | For | Scope | Const) => {
                self.head(start);
                self.block(Indent::line_of(start), Some(start));
            }
            _ => {
                self.simple();
                return true;
            }
        }
        false
    }

    fn simple(&mut self) {
        if self.eat(Let).or_else(|| self.eat(Var)).is_some() {
            self.binders();
        } else {
            self.eat(Assert).or_else(|| self.eat(Return));
            if self.before(&[Semicolon]) {
                self.expr();
            }
        }
        if self.eat(Assign).is_some() {
            self.expr();
        }
    }

    fn binders(&mut self) {
        if self.sees(&[OpenParen]) { _ = self.list(Self::binder) } else { self.binder() }
    }

    /// All of a statement before its block, whose brace gets its own line after a long head.
    fn head(&mut self, start: usize) {
        let (keyword, base) = (self.take(), Indent::line_of(start));
        if self.kind(keyword) == Some(For) {
            self.take();
            self.take();
        }
        self.range();
        self.clauses(base);
        self.wrap(self.at, keyword, base);
    }

    fn branch(&mut self, start: usize) {
        let base = Indent::line_of(start);
        self.head(start);
        let open = self.at;
        self.block(base, Some(start));
        if self.sees(&[Else]) && self.at > open + 2 {
            self.line_at(open + 1, base + STEP, Seam::Within);
            self.line_at(self.at - 1, base, Seam::Closing);
        }
        while let Some(otherwise) = self.eat(Else) {
            self.set(otherwise, Breaks::Never, base, Seam::Within);
            if self.sees(&[If]) {
                self.head(start);
            }
            self.block(base, None);
        }
    }

    /// Tells whether it has a body.
    fn core_function(&mut self, start: usize) -> bool {
        let base = Indent::line_of(start);
        while self.before(&[Lambda]) {
            self.take();
        }
        self.take();
        let is_host = self.eat(Ellipsis).is_some();
        if !is_host {
            self.core_after(start, base + 2 * STEP);
            self.line(base + STEP, Seam::Within).begin();
        }
        self.take();
        self.signature();
        self.clauses(base);
        self.eat_glued(Semicolon);
        !is_host
    }

    /// An expression of core form, on lines of its own unless it is a bare jump that fits.
    fn core_after(&mut self, start: usize, indent: Indent) {
        let (first, is_jump) = (self.at, !self.sees(&[Let, Assert, If]));
        self.core(indent);
        if is_jump {
            self.wrap(first, start, indent);
        }
    }

    /// From the last token that opens it, to the closing brace.
    fn core_block(&mut self, base: Indent) {
        self.take();
        self.core(base + STEP);
        self.line(base, Seam::Closing).take();
    }

    fn core(&mut self, indent: Indent) {
        self.line(indent, Seam::Within);
        while self.sees(&[Let, Assert]) {
            self.step();
            self.line(indent, Seam::Between);
        }
        let mut start = self.begin();
        while self.eat(If).is_some() {
            self.expr();
            self.take();
            self.core_after(start, indent + STEP);
            start = self.line(indent, Seam::Within).begin();
            self.take();
            if !self.sees(&[If]) {
                return self.core_after(start, indent + STEP);
            }
        }
        self.take();
        self.list(Self::expr);
    }

    fn step(&mut self) {
        let start = self.begin();
        if self.eat(Let).is_some() {
            self.binders();
            self.take();
            self.bound(start);
        } else {
            self.simple();
        }
        self.take();
    }

    /// What a core-form `let` binds.
    fn bound(&mut self, start: usize) {
        let base = Indent::line_of(start);
        match (self.peek(), self.kind(self.at + 1)) {
            (Some(Join), Some(OpenBrace)) => _ = self.take(),
            (Some(Loop), Some(OpenParen)) => {
                let open = self.take() + 1;
                self.list(Self::loop_variable);
                if self.sees(&[In]) {
                    return self.glue_at(open);
                } else if self.clauses(base) {
                    self.line(base, Seam::Within);
                }
            }
            _ => {
                self.eat(Scope);
                return self.simple();
            }
        }
        self.core_block(base);
    }

    /// Or an argument, if `loop` turns out to name a function.
    fn loop_variable(&mut self) {
        if self.peek().is_some_and(Token::is_name) {
            self.binder();
            if self.eat(Assign).is_none() {
                return;
            }
        }
        self.expr();
    }
}
