//! An outline for a text that may be half typed.

use diagnostics::{Source, Span};
use parser::Language;

use crate::outline::{Mention, Outline};
use crate::text::Difference;

pub struct View {
    /// Of `now`, or of a text like it that has no syntax error.
    pub outline: Outline,
    pub now: Source,
    /// From the offsets of the outline to those of `now`.
    pub difference: Difference,
}

impl View {
    /// If `now` has a syntax error, the last text that `parsed` stands in while the edits since then
    /// keep to one item. Otherwise the items with errors are left out.
    pub fn new(
        now: Source,
        parsed: Option<&str>,
        language: Language,
        outline_of: impl Fn(&str) -> Option<Outline>,
    ) -> Option<Self> {
        let in_place = |text: &str| Some((outline_of(text)?, Difference::default()));
        let earlier = || {
            let difference = Difference::between(parsed?, now.text());
            let is_local = items(&now.text()[difference.new.clone()]).count() == 1;
            Some((outline_of(parsed.filter(|_| is_local)?)?, difference))
        };
        let salvaged = || {
            let kept = |item: &str| match language.parses(item) {
                true => item.to_owned(),
                false => item.bytes().map(|it| if it == b'\n' { '\n' } else { ' ' }).collect(),
            };
            in_place(&items(now.text()).map(kept).collect::<String>())
        };
        let (outline, difference) = in_place(now.text()).or_else(earlier).or_else(salvaged)?;
        Some(Self { outline, now, difference })
    }

    /// The name at an offset of the present text.
    pub fn mention(&self, offset: usize) -> Option<&Mention> {
        self.outline.mention(self.difference.before(offset)?).filter(|it| self.still_has(it.span))
    }

    /// Whether a span of the outline's own file has the text that it had.
    pub fn still_has(&self, span: Span) -> bool {
        let now = self.now.text().get(self.difference.moved(span).range());
        now == Some(self.outline.sources.quote(span))
    }
}

/// `text` in pieces. As people lay programs out, an item starts where a line starts with a letter.
fn items(text: &str) -> impl Iterator<Item = &str> {
    let lines = text.match_indices('\n').map(|(at, _)| at + 1);
    let ends = lines.filter(|&at| text[at..].starts_with(char::is_alphabetic)).chain([text.len()]);
    ends.scan(0, |start, end| Some(&text[std::mem::replace(start, end)..end]))
}
