//! What the gaps between tokens hold.

use diagnostics::Span;
use diagnostics::typography::comment_length;

/// A token with the comments before it.
pub struct Word<'s> {
    pub comments: Vec<Piece<'s>>,
    /// Empty for the end of the file, and for the second token of a symbol that is two, as `∅` is.
    pub token: Piece<'s>,
}

/// A token or a comment.
pub struct Piece<'s> {
    pub text: &'s str,
    /// How many line breaks stand right before it.
    pub breaks: usize,
}

impl<'s> Word<'s> {
    pub fn texts(&self) -> impl Iterator<Item = &'s str> {
        self.comments.iter().chain([&self.token]).map(|piece| piece.text)
    }

    /// The comments that follow the previous token on its line, and those on later lines.
    pub fn split_comments(&self) -> (&[Piece<'s>], &[Piece<'s>]) {
        self.comments.split_at(self.comments.iter().take_while(|it| it.breaks == 0).count())
    }

    /// Whether the comments keep this token off the line of the one before.
    pub fn needs_line(&self) -> bool {
        self.comments.iter().any(|comment| comment.breaks > 0 || comment.text.starts_with("//"))
    }
}

/// One word for each of `spans`, and one for the end of the text.
pub fn words<'s>(text: &'s str, spans: &[Span]) -> Vec<Word<'s>> {
    let mut done = 0;
    let places =
        spans.iter().map(|span| span.range()).chain(std::iter::once(text.len()..text.len()));
    let mut words: Vec<_> = places
        .map(|place| {
            let start = place.start.max(done);
            let word = word(&text[done..start], &text[start..place.end]);
            done = place.end;
            word
        })
        .collect();
    if let Some(first) = words[0].comments.first_mut() {
        first.breaks = 1;
    }
    words
}

fn word<'s>(mut gap: &'s str, token: &'s str) -> Word<'s> {
    let breaks = |space: &str| space.matches('\n').count().max(space.matches('\r').count());
    let mut comments = Vec::new();
    while let Some(start) = gap.find('/') {
        let length = comment_length(&gap[start..]).unwrap_or(gap.len() - start);
        let (comment, rest) = gap[start..].split_at(length);
        comments.push(Piece { text: comment.trim_end(), breaks: breaks(&gap[..start]) });
        gap = rest;
    }
    Word { comments, token: Piece { text: token, breaks: breaks(gap) } }
}
