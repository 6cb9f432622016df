//! Draws the source lines that a diagnostic points at.

use std::collections::BTreeMap;
use std::ops::Range;

use ariadne::{Color, Config, Report, ReportKind};

use crate::escape::is_unsafe;
use crate::{Diagnostic, Source, Sources, Span, printable};

/// A longer line is shown only around the ends of its marks.
const WIDEST: usize = 140;
const CONTEXT: usize = 30;
/// `ariadne` needs all the lines before one that it draws, so a later one is only named.
const LAST_LINE: usize = 250_000;

/// A stretch of one line to underline. Of a span over several lines, that is the first.
struct Mark<'a> {
    span: Span,
    text: &'a str,
    main: bool,
}

/// One drawing for each file that the diagnostic has a place in, its own first.
pub fn draw(sources: &Sources, diagnostic: &Diagnostic, color: Option<Color>) -> String {
    let mark = |span, text| Mark { span, text, main: Some(span) == diagnostic.span };
    let mut marks: Vec<_> = diagnostic.labels.iter().map(|it| mark(it.span, &it.text)).collect();
    if !marks.iter().any(|mark| mark.main) {
        marks.extend(diagnostic.span.map(|span| mark(span, "here")));
    }
    marks.sort_by_key(|mark| !mark.main);
    let (mut marks, far): (Vec<_>, Vec<_>) =
        marks.into_iter().partition(|mark| sources.position(mark.span).line <= LAST_LINE);
    let name = |mark: Mark| {
        format!("  {}: {}\n", printable(&sources.place(mark.span)), printable(mark.text))
    };
    let mut drawn: String = far.into_iter().map(name).collect();
    while let Some(&Mark { span, .. }) = marks.first() {
        let here;
        (here, marks) = marks.into_iter().partition(|mark| mark.span.file == span.file);
        drawn += &draw_file(&sources[span.file], &sources.place(span), &here, color);
    }
    drawn
}

/// `ariadne` is given only the marked lines, made safe and short, at their own line numbers.
fn draw_file(source: &Source, place: &str, marks: &[Mark], color: Option<Color>) -> String {
    let mut by_line = BTreeMap::<usize, Vec<&Mark>>::new();
    for mark in marks {
        by_line.entry(source.position(mark.span.start).line).or_default().push(mark);
    }
    let (mut excerpt, mut labels, mut reached) = (Vec::new(), Vec::new(), 1);
    for (line, mut marks) in by_line {
        excerpt.extend(std::iter::repeat_n('\n', line - reached));
        reached = line;
        marks.sort_by_key(|mark| mark.span.start);
        let (text, columns) = characters(source, line, &marks);
        let moved_to = copy_line(&text, &columns, &mut excerpt);
        for (mark, columns) in marks.iter().zip(columns) {
            let range = moved_to[columns.start]..moved_to[columns.end - 1] + 1;
            let label = ariadne::Label::new((PLACE, range)).with_message(printable(mark.text));
            labels.push(match color {
                Some(color) => label.with_color(if mark.main { color } else { Color::Blue }),
                None => label,
            });
        }
    }

    let excerpt = ariadne::Source::from(String::from_iter(excerpt));
    let mut drawn = Vec::new();
    let written = Report::build(ReportKind::Error, (PLACE, 0..0))
        .with_config(Config::new().with_color(color.is_some()))
        .with_labels(labels)
        .finish()
        .write((PLACE, excerpt), &mut drawn);
    let drawn = written.map(|()| String::from_utf8_lossy(&drawn)).unwrap_or_default();
    // Its headline gives way to ours, and the place in the excerpt to the real one.
    let body: String = drawn.lines().skip(1).flat_map(|line| [line.trim_end(), "\n"]).collect();
    body.replacen(&format!("{PLACE}:1:1"), &printable(place), 1)
}

const PLACE: &str = "place";

/// The characters of a line, less those far from the ends of `marks`, and at least one of them
/// for each mark.
fn characters(source: &Source, line: usize, marks: &[&Mark]) -> (Vec<char>, Vec<Range<usize>>) {
    let (text, start) = (source.line(line), source.line_start(line));
    let ends = |mark: &&Mark| {
        [mark.span.start, mark.span.end]
            .map(|at| text.floor_char_boundary(at.saturating_sub(start)))
    };
    let mut index_of: BTreeMap<_, _> =
        marks.iter().flat_map(ends).chain([text.len()]).map(|at| (at, 0)).collect();
    let (mut kept, mut done) = (Vec::new(), 0);
    for (&at, index) in &mut index_of {
        let mut between = text[done..at].chars();
        kept.extend(between.by_ref().take(WIDEST));
        let last: Vec<_> = between.rev().take(WIDEST).collect();
        kept.extend(last.into_iter().rev());
        (*index, done) = (kept.len(), at);
    }
    // It gives a mark at the end of the line something to stand under.
    kept.push(' ');
    let columns = marks.iter().map(ends).map(|ends| {
        let [first, end] = ends.map(|at| index_of[&at]);
        first..end.max(first + 1)
    });
    (kept, columns.collect())
}

/// Appends a line to `excerpt`, and tells where each of its characters went.
fn copy_line(text: &[char], marked: &[Range<usize>], excerpt: &mut Vec<char>) -> Vec<usize> {
    let ends = || marked.iter().flat_map(|columns| [columns.start, columns.end]);
    let is_shown =
        |at: usize| text.len() <= WIDEST || ends().any(|end| at.abs_diff(end) <= CONTEXT);
    let copy = |(at, &c): (usize, &char)| {
        if is_shown(at) {
            excerpt.push(if is_unsafe(c) && c != '\t' { char::REPLACEMENT_CHARACTER } else { c });
        } else if at == 0 || is_shown(at - 1) {
            excerpt.push('…');
        }
        excerpt.len() - 1
    };
    text.iter().enumerate().map(copy).collect()
}
