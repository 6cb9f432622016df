//! The layout of `.shape` formulas, conditions and terms.

use super::{Kind, LITERAL, NAME, UNION, VARIABLE};
use crate::format::layout::{Indent, Layout};

const OPERATORS: [Kind; 4] = ["+", "-", UNION, "∪"];
const RELATIONS: [Kind; 5] = ["=", "<", "<=", ">", ">="];
const WORDS: [Kind; 4] = [NAME, UNION, VARIABLE, LITERAL];

impl Layout<Kind> {
    /// Brackets around elements with commas, which fill their lines.
    pub(super) fn enclosed(&mut self, element: fn(&mut Self)) {
        let first = self.take() + 1;
        self.glue();
        while self.before(&[")", "]", "}", ">"]) {
            let start = self.at;
            element(self);
            self.eat_glued(",");
            if start > first {
                self.fill(start, Indent::under(first));
            }
        }
        self.glue().take();
    }

    /// `[root r, …]`
    pub(super) fn rooted(&mut self) {
        self.take();
        let root = self.glue().take();
        self.term();
        if let Some(comma) = self.eat_glued(",") {
            self.cases(Indent::under(root), Indent::under(root), comma + 1);
        }
        self.glue().take();
    }

    /// Literals fill their lines, and go on at `hang`. Cases get a line each if they are long.
    pub(super) fn formula(&mut self, hang: Indent) {
        self.cases(Indent::under(self.at), hang, self.at + 1);
    }

    /// No line breaks before the token `from`.
    fn cases(&mut self, indent: Indent, hang: Indent, from: usize) {
        let (start, mut cases) = (self.at, Vec::new());
        loop {
            let first = self.at;
            self.literal();
            let (comma, semicolon) = (self.eat_glued(","), self.eat_glued(";"));
            if first >= from {
                self.fill(first, hang);
            }
            if comma.or(semicolon).is_none() {
                break;
            }
            cases.extend(semicolon.map(|at| at + 1));
        }
        for case in cases {
            self.wrap(case, start, indent);
        }
    }

    fn literal(&mut self) {
        while self.eat("not").is_some() {}
        if self.sees(&[VARIABLE]) && matches!(self.kind(self.at + 1), Some(":" | "?")) {
            self.take();
            self.glue().take();
            self.glue().rooted();
        } else if self.is_comparison() {
            self.term();
            self.take();
            self.term();
        } else if let Some(open) = self.eat("(") {
            self.glue().formula(Indent::under(open + 1));
            self.glue().take();
        } else {
            self.application();
        }
    }

    /// Whether a term and a relation come next: `n - 1 = m` is one, and `p -1` is not.
    fn is_comparison(&self) -> bool {
        let is = |at, kinds: &[Kind]| self.kind(at).is_some_and(|kind| kinds.contains(&kind));
        let (mut at, mut open, mut wants_operand) = (self.at, 0_usize, true);
        loop {
            match wants_operand {
                true if is(at, &["(", "["]) => open += 1,
                true if is(at, &WORDS) => wants_operand = false,
                true if is(at, &["-"]) => {}
                _ if open > 0 && is(at, &[")", "]"]) => (open, wants_operand) = (open - 1, false),
                false if is(at, &OPERATORS) || open > 0 && is(at, &[","]) => wants_operand = true,
                _ => return open == 0 && !wants_operand && is(at, &RELATIONS),
            }
            at += 1;
        }
    }

    /// Or `emp`.
    pub(super) fn application(&mut self) {
        self.take();
        while self.sees(&WORDS) || self.sees(&["-", "(", "[", "<"]) {
            self.signed();
        }
    }

    pub(super) fn term(&mut self) {
        let start = self.at;
        self.signed();
        while self.sees(&OPERATORS) {
            let operator = self.take();
            self.signed();
            self.fill(operator, Indent::under(start));
        }
    }

    fn signed(&mut self) {
        while self.eat("-").is_some() {
            self.glue();
        }
        if self.sees(&["(", "[", "<"]) { self.enclosed(Self::term) } else { _ = self.take() }
    }
}
