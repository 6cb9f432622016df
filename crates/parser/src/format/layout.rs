//! What may stand in the gap before each token. Tokens are known by their positions.

use std::ops::{Add, Range};

/// One level of indentation.
pub const STEP: isize = 2;

#[derive(Clone)]
pub struct Gap {
    /// Whether it is a space, and not nothing, where the line goes on.
    pub space: bool,
    pub breaks: Breaks,
    /// Where the next line starts. A comment can break any gap.
    pub indent: Indent,
    pub seam: Seam,
}

#[derive(Clone)]
pub enum Breaks {
    Never,
    Always,
    /// Unless these tokens fit on one line.
    Unless(Range<usize>),
}

/// A column, relative to an earlier token.
#[derive(Clone, Copy)]
pub struct Indent {
    pub anchor: Anchor,
    pub offset: isize,
}

#[derive(Clone, Copy)]
pub enum Anchor {
    Edge,
    LineOf(usize),
    Token(usize),
}

/// What a gap lies between, which decides on blank lines.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Seam {
    /// Parts of one thing: no blank line.
    Within,
    /// Statements or the like: a blank line is kept.
    Between,
    /// Large items: always a blank line.
    Apart,
    /// The last thing in brackets, and the closing one. Comments here belong inside.
    Closing,
}

impl Indent {
    pub const EDGE: Self = Self { anchor: Anchor::Edge, offset: 0 };

    /// That of the line which holds this token.
    pub fn line_of(token: usize) -> Self {
        Self { anchor: Anchor::LineOf(token), offset: 0 }
    }

    pub fn under(token: usize) -> Self {
        Self { anchor: Anchor::Token(token), offset: 0 }
    }
}

impl Add<isize> for Indent {
    type Output = Self;

    fn add(self, more: isize) -> Self {
        Self { offset: self.offset + more, ..self }
    }
}

/// A cursor over the tokens of a file that parses. A gap is one space until it is told otherwise.
pub struct Layout<K> {
    kinds: Vec<K>,
    gaps: Vec<Gap>,
    /// The next token.
    pub at: usize,
    /// Where the current statement goes on if a comment interrupts it.
    margin: Indent,
}

impl<K: Copy + PartialEq> Layout<K> {
    pub fn new(kinds: Vec<K>) -> Self {
        let margin = Indent::EDGE;
        let gap = Gap { space: true, breaks: Breaks::Never, indent: margin, seam: Seam::Within };
        Self { gaps: vec![gap; kinds.len() + 1], kinds, at: 0, margin }
    }

    /// One gap for each token, and one before the end of the file.
    pub fn finish(mut self) -> Vec<Gap> {
        self.line_at(0, Indent::EDGE, Seam::Within);
        self.line_at(self.kinds.len(), Indent::EDGE + -STEP, Seam::Closing);
        self.gaps
    }

    pub fn kind(&self, at: usize) -> Option<K> {
        self.kinds.get(at).copied()
    }

    pub fn peek(&self) -> Option<K> {
        self.kind(self.at)
    }

    pub fn sees(&self, kinds: &[K]) -> bool {
        self.peek().is_some_and(|next| kinds.contains(&next))
    }

    /// Whether there is a next token, and it is none of `ends`.
    pub fn before(&self, ends: &[K]) -> bool {
        self.peek().is_some_and(|next| !ends.contains(&next))
    }

    /// Passes the next token, and gives its position.
    pub fn take(&mut self) -> usize {
        let taken = self.at;
        if taken < self.kinds.len() {
            self.at += 1;
            self.gaps[self.at].indent = self.margin;
        }
        taken
    }

    pub fn eat(&mut self, kind: K) -> Option<usize> {
        self.sees(&[kind]).then(|| self.take())
    }

    /// Leaves no space before the next token.
    pub fn glue(&mut self) -> &mut Self {
        self.glue_at(self.at);
        self
    }

    pub fn glue_at(&mut self, at: usize) {
        self.gaps[at].space = false;
    }

    /// Passes a `kind` with no space before it, if one is next.
    pub fn eat_glued(&mut self, kind: K) -> Option<usize> {
        self.sees(&[kind]).then(|| self.glue().take())
    }

    /// Notes that a statement or the like starts with the next token, and gives its position.
    pub fn begin(&mut self) -> usize {
        self.margin = Indent::line_of(self.at) + STEP;
        self.at
    }

    /// Starts a line with the next token.
    pub fn line(&mut self, indent: Indent, seam: Seam) -> &mut Self {
        self.line_at(self.at, indent, seam);
        self
    }

    pub fn line_at(&mut self, at: usize, indent: Indent, seam: Seam) {
        self.set(at, Breaks::Always, indent, seam);
    }

    /// Starts a line with the token `at`, unless all from `start` to the cursor fits on one.
    pub fn wrap(&mut self, at: usize, start: usize, indent: Indent) {
        self.set(at, Breaks::Unless(start..self.at), indent, Seam::Within);
    }

    /// Starts a line with the token `at`, unless all from there to the cursor fits on this one.
    pub fn fill(&mut self, at: usize, indent: Indent) {
        self.wrap(at, at - 1, indent);
    }

    pub fn set(&mut self, at: usize, breaks: Breaks, indent: Indent, seam: Seam) {
        self.gaps[at] = Gap { breaks, indent, seam, ..self.gaps[at] };
    }

    /// The items of a file. `item` passes one, and tells whether blank lines set it apart.
    pub fn items(&mut self, mut item: impl FnMut(&mut Self) -> bool) {
        let mut after_large = false;
        while self.peek().is_some() {
            let start = self.begin();
            let is_large = item(self);
            let seam = if is_large || after_large { Seam::Apart } else { Seam::Between };
            self.line_at(start, Indent::EDGE, seam);
            after_large = is_large;
        }
    }

    /// Brackets around parts that get a line each. `part` passes one, and tells whether it is
    /// simple: a simple part that is alone shares the line of the token `joins`, if all fits.
    pub fn lines(
        &mut self,
        base: Indent,
        close: K,
        joins: Option<usize>,
        mut part: impl FnMut(&mut Self) -> bool,
    ) {
        let margin = self.margin;
        self.take();
        let (mut starts, mut is_simple) = (Vec::new(), true);
        while self.before(&[close]) {
            starts.push(self.begin());
            is_simple &= part(self);
        }
        self.margin = margin;
        let end = self.take();
        let breaks = match joins {
            _ if starts.is_empty() => Breaks::Never,
            Some(start) if is_simple && starts.len() == 1 => Breaks::Unless(start..self.at),
            _ => Breaks::Always,
        };
        self.gaps[end].space = !starts.is_empty();
        for (index, start) in starts.into_iter().enumerate() {
            let seam = if index == 0 { Seam::Within } else { Seam::Between };
            self.set(start, breaks.clone(), base + STEP, seam);
        }
        self.set(end, breaks, base, Seam::Closing);
    }

    /// Operands between operators, to which `level` gives how tightly they bind. Lines break before
    /// the loosest first.
    pub fn chain(&mut self, level: fn(K) -> Option<u8>, mut operand: impl FnMut(&mut Self)) {
        let (start, mut operators) = (self.at, Vec::new());
        operand(self);
        while let Some(level) = self.peek().and_then(level) {
            operators.push((self.take(), level));
            operand(self);
        }
        self.wrap_operators(&operators, start..self.at, Indent::line_of(start) + STEP);
    }

    fn wrap_operators(&mut self, operators: &[(usize, u8)], whole: Range<usize>, indent: Indent) {
        let Some(loosest) = operators.iter().map(|it| it.1).min() else { return };
        let (mut start, mut tighter) = (whole.start, 0);
        let splits = operators.iter().enumerate().filter(|(_, it)| it.1 == loosest);
        for (index, &(at, _)) in splits.chain([(operators.len(), &(whole.end, 0))]) {
            self.wrap_operators(&operators[tighter..index], start..at, indent + STEP);
            if at < whole.end {
                self.set(at, Breaks::Unless(whole.clone()), indent, Seam::Within);
            }
            (start, tighter) = (at + 1, index + 1);
        }
    }
}
