//! Chooses the line breaks, and writes the text, in one pass.

use super::comments::{Piece, Word};
use super::layout::{Anchor, Breaks, Gap, Indent, STEP, Seam};

const WIDTH: usize = 100;
/// Deeper lines are not indented further, which keeps the size of the text linear.
const DEEPEST: usize = 80;

pub fn print(words: &[Word], gaps: &[Gap]) -> String {
    let ruler = Ruler::new(words, gaps);
    let mut page = Page::default();
    for (word, gap) in words.iter().zip(gaps) {
        let (trailing, leading) = word.split_comments();
        for comment in trailing {
            let hugs = page.text.ends_with(['(', '[']) && comment.text.starts_with("/*");
            page.write(!hugs, comment.text);
        }
        let breaks = word.needs_line()
            || match &gap.breaks {
                Breaks::Never => false,
                Breaks::Always => true,
                Breaks::Unless(range) => {
                    page.places[range.start].column + ruler.width(range.start, range.end) > WIDTH
                }
            };
        if breaks {
            page.start_line(leading, &word.token, gap);
        }
        let hugs = matches!(word.token.text, "" | ")" | "]" | "," | ";");
        page.space(if word.comments.is_empty() { gap.space } else { !hugs });
        page.places.push(page.here);
        page.write(false, word.token.text);
    }
    page.text
}

/// How wide runs of tokens are on one line. Comments take no room, so that they move no code.
struct Ruler {
    /// For each token, where it would start and end if the file were one line. A gap that must
    /// break is wider than a page.
    extents: Vec<(usize, usize)>,
    /// For each gap, the first one from there on that may break.
    next_break: Vec<usize>,
}

impl Ruler {
    fn new(words: &[Word], gaps: &[Gap]) -> Self {
        let mut end = 0;
        let extents = words.iter().zip(gaps).map(|(word, gap)| {
            let must_break = word.needs_line() || matches!(gap.breaks, Breaks::Always);
            let start = end + if must_break { WIDTH + 1 } else { usize::from(gap.space) };
            end = start + word.token.text.chars().count();
            (start, end)
        });
        let mut next_break: Vec<_> = (0..gaps.len()).collect();
        for at in (0..gaps.len() - 1).rev() {
            if matches!(gaps[at].breaks, Breaks::Never) && !words[at].needs_line() {
                next_break[at] = next_break[at + 1];
            }
        }
        Self { extents: extents.collect(), next_break }
    }

    /// Of the tokens from `start` to before `end`, and of those after them that cannot be parted.
    fn width(&self, start: usize, end: usize) -> usize {
        self.extents[self.next_break[end] - 1].1 - self.extents[start].0
    }
}

#[derive(Clone, Copy, Default)]
struct Place {
    /// That of the line.
    indent: usize,
    column: usize,
}

#[derive(Default)]
struct Page {
    text: String,
    here: Place,
    /// Whether nothing stands on this line yet.
    is_fresh: bool,
    /// Where each token so far starts.
    places: Vec<Place>,
}

impl Page {
    /// Breaks the line in `gap`, and writes the comments that have lines of their own.
    fn start_line(&mut self, comments: &[Piece], token: &Piece, gap: &Gap) {
        let is_closing = gap.seam == Seam::Closing;
        let opens_blank = |piece: &Piece| match gap.seam {
            Seam::Within => false,
            Seam::Between | Seam::Closing => piece.breaks > 1,
            Seam::Apart => true,
        };
        for (index, comment) in comments.iter().enumerate() {
            if comment.breaks > 0 {
                let is_blank = if index == 0 { opens_blank(comment) } else { comment.breaks > 1 };
                self.new_line(gap.indent + if is_closing { STEP } else { 0 }, is_blank);
            }
            self.write(true, comment.text);
        }
        if comments.is_empty() {
            self.new_line(gap.indent, !is_closing && opens_blank(token));
        } else if token.breaks > 0 || is_closing {
            self.new_line(gap.indent, !is_closing && token.breaks > 1);
        }
    }

    fn new_line(&mut self, Indent { anchor, offset }: Indent, after_blank: bool) {
        let base = match anchor {
            Anchor::Edge => 0,
            Anchor::LineOf(token) => self.places[token].indent,
            Anchor::Token(token) => self.places[token].column,
        };
        let indent = base.saturating_add_signed(offset).min(DEEPEST);
        if !self.text.is_empty() {
            self.text += if after_blank { "\n\n" } else { "\n" };
        }
        self.text.extend(std::iter::repeat_n(' ', indent));
        (self.here, self.is_fresh) = (Place { indent, column: indent }, true);
    }

    fn space(&mut self, wanted: bool) {
        if wanted && !self.is_fresh {
            self.text.push(' ');
            self.here.column += 1;
        }
    }

    fn write(&mut self, after_space: bool, text: &str) {
        self.space(after_space);
        self.text += text;
        self.is_fresh = false;
        self.here.column = match text.rsplit_once('\n') {
            Some((_, last)) => last.chars().count(),
            None => self.here.column + text.chars().count(),
        };
    }
}
