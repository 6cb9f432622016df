//! The layout of `.shape` items and statements.

mod formula;

use diagnostics::FileId;

use super::Tokens;
use super::layout::{Breaks, Indent, Layout, STEP, Seam};
use crate::shape::lexer::{Token, lex};

/// A symbol or a reserved word in its ASCII spelling, or one of the classes below.
type Kind = &'static str;

const NAME: Kind = "a name";
const VARIABLE: Kind = "a stack variable";
const LITERAL: Kind = "a number or a string";
/// It is a name where no operator can stand.
const UNION: Kind = "U";

pub fn tokens(text: &str) -> Tokens<Kind> {
    let Ok(tokens) = lex(text, FileId::default()) else { return Tokens::default() };
    let kinds = tokens.kinds.into_iter().filter_map(|token| match token {
        Token::Fixed(spelling) => Some(spelling),
        Token::Name(UNION) => Some(UNION),
        Token::Name(_) => Some(NAME),
        Token::Stack(_) => Some(VARIABLE),
        Token::Number(_) | Token::Text(_) => Some(LITERAL),
        Token::End => None,
    });
    kinds.zip(tokens.spans).unzip()
}

pub fn file(layout: &mut Layout<Kind>) {
    layout.items(|layout| {
        let (start, is_lemma) = (layout.at, layout.sees(&["lemma"]));
        layout.take();
        match layout.peek() {
            _ if is_lemma => layout.lemma(start),
            Some("{") => layout.shape_signature(start),
            _ => layout.function(start),
        }
        !is_lemma
    });
}

impl Layout<Kind> {
    fn lemma(&mut self, start: usize) {
        self.take();
        let given = self.glue().take() + 1;
        self.formula(Indent::line_of(given) + STEP);
        let sign = self.take();
        self.formula(Indent::under(sign + 1));
        self.glue().take();
        for at in [given, sign] {
            self.wrap(at, start, Indent::line_of(start) + STEP);
        }
    }

    fn shape_signature(&mut self, start: usize) {
        self.lines(Indent::line_of(start), "}", None, |layout| {
            if layout.sees(&["struct"]) || layout.kind(layout.at + 1) == Some(":") {
                layout.predicate();
            } else if layout.eat("with").is_none() {
                layout.clause();
            }
            false
        });
        self.eat_glued(";");
    }

    fn predicate(&mut self) {
        let start = self.at;
        while self.before(&[":"]) {
            self.take();
        }
        self.take();
        while self.before(&[NAME]) {
            let first = self.at;
            self.parameter();
            self.take();
            self.fill(first, Indent::line_of(start) + STEP);
        }
        self.take();
        self.glue().take();
    }

    /// One with its mode, or a tuple of them.
    fn parameter(&mut self) {
        let has_safety = self.sees(&["("]) && self.kind(self.at + 2) == Some(",");
        if self.sees(&["(", "<"]) && !has_safety {
            return self.enclosed(Self::parameter);
        }
        self.take();
        if has_safety {
            for _ in ["flow", "comma", "safety"] {
                self.glue().take();
            }
            self.eat(NAME);
            self.glue().take();
        }
        self.shape_type();
    }

    fn shape_type(&mut self) {
        self.take();
        if self.sees(&["("]) {
            self.glue().enclosed(Self::term);
        }
    }

    fn clause(&mut self) {
        let start = self.at;
        self.eat("trusted");
        self.application();
        if let Some(sign) = self.eat("o-") {
            self.formula(Indent::line_of(sign + 1) + STEP);
            self.wrap(sign + 1, start, Indent::line_of(start) + STEP);
        }
        self.glue().take();
    }

    fn function(&mut self, start: usize) {
        self.take();
        self.glue().enclosed(Self::variable);
        self.commands(Indent::line_of(start), None);
    }

    /// A parameter or a local, with its type.
    fn variable(&mut self) {
        self.shape_type();
        self.take();
        if self.eat(":=").is_some() {
            self.term();
        }
    }

    fn commands(&mut self, base: Indent, joins: Option<usize>) {
        self.lines(base, "}", joins, |layout| {
            let is_simple = !layout.is_compound();
            layout.command(Indent::line_of(layout.at));
            layout.eat_glued(";");
            is_simple
        });
    }

    fn is_compound(&self) -> bool {
        self.sees(&["{", "if", "while", "switch"])
    }

    /// A statement, whose further lines start at `base`.
    fn command(&mut self, base: Indent) {
        match self.peek() {
            Some("{") => self.commands(base, Some(self.at)),
            Some("if" | "while") => self.tested(base),
            Some("switch") => self.switch(base),
            Some(VARIABLE) => self.assignment(),
            Some(NAME | UNION) => self.variable(),
            Some("skip") => _ = self.take(),
            _ => {
                self.take();
                self.term();
            }
        }
    }

    fn assignment(&mut self) {
        self.take();
        if self.eat_glued(":").is_some() {
            self.glue().take();
        }
        self.take();
        if self.sees(&["{"]) {
            self.enclosed(|layout| {
                layout.take();
                if layout.eat_glued(":").is_some() {
                    layout.shape_type();
                }
            });
            self.glue();
        }
        if self.sees(&["["]) {
            return self.rooted();
        }
        self.term();
        if self.sees(&["("]) {
            self.glue().enclosed(Self::term);
        }
    }

    /// `if` or `while`. If it is long, or has a block and an `else`, each keyword starts a line.
    fn tested(&mut self, base: Indent) {
        let start = self.take();
        self.formula(Indent::under(start + 1));
        let (keyword, is_loop) = (self.at, self.sees(&["do"]));
        let has_block = self.arm(base);
        if is_loop || !self.sees(&["else"]) {
            let end = if has_block { keyword + 2 } else { self.at };
            return self.set(keyword, Breaks::Unless(start..end), base, Seam::Within);
        }
        let otherwise = self.at;
        let is_tall = if self.kind(otherwise + 1) == Some("if") {
            self.take();
            self.tested(base);
            true
        } else {
            self.arm(base) || has_block
        };
        for at in [keyword, otherwise] {
            let breaks = if is_tall { Breaks::Always } else { Breaks::Unless(start..self.at) };
            self.set(at, breaks, base, Seam::Within);
        }
    }

    /// A keyword or `->`, and the statement after it. Tells whether that is a block.
    fn arm(&mut self, base: Indent) -> bool {
        let keyword = self.take();
        let is_block = self.sees(&["{"]);
        if is_block {
            self.command(base);
        } else if self.is_compound() {
            self.line(base + STEP, Seam::Within).command(base + STEP);
        } else {
            self.command(base);
            if self.kind(keyword) == Some("->") {
                self.fill(keyword + 1, base + STEP);
            }
        }
        is_block
    }

    fn switch(&mut self, base: Indent) {
        for _ in ["switch", "subject", "of"] {
            self.take();
        }
        self.line(base + STEP, Seam::Within);
        loop {
            if self.sees(&["|"]) {
                self.line(base, Seam::Between).take();
            }
            let is_last = !self.sees(&[":", "?"]);
            self.take();
            if !is_last {
                self.glue().rooted();
            }
            self.arm(base + STEP);
            if is_last || !self.sees(&["|"]) {
                return;
            }
        }
    }
}
