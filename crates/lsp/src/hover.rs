//! What a name is, and what was inferred for a function or a loop.

use diagnostics::{FileId, Span};
use lsp_types::Position;
use parser::Language;
use serde_json::json;
use verify::Suggestion;

use crate::check::Check;
use crate::document::Document;
use crate::requests::Answer;
use crate::view::View;
use crate::workspace::Workspace;

/// What may have inferred clauses.
#[derive(Clone, Copy)]
enum Subject {
    /// By the name that declares it.
    Function(Span),
    /// By its keyword.
    Loop(Span),
}

/// Without patience, it does not wait for inferred clauses.
pub fn hover(
    workspace: &Workspace,
    document: &Document,
    position: Position,
    is_patient: bool,
) -> Option<Answer> {
    let (view, client) = (workspace.view(document)?, workspace.client);
    let offset = document.offset(&view.now, position, client.encoding);
    let (span, written, subject) = match view.mention(offset) {
        Some(mention) => {
            let symbol = view.outline.symbol_of(mention);
            let text = symbol.map(|it| view.outline.describe(it)).or(mention.text.clone());
            let subject = symbol.filter(|it| it.has_code).map(|it| Subject::Function(it.span));
            (mention.span, text, subject)
        }
        None => {
            let keyword = loop_keyword(view, offset)?;
            (keyword, None, Some(Subject::Loop(keyword)))
        }
    };
    let subject = subject.filter(|_| document.language == Language::Anf);
    let inferred = match (subject, document.check.as_ref().and_then(Check::suggestions)) {
        (None, _) => Vec::new(),
        (Some(subject), Some(all)) => clauses(all.iter().filter(|it| subject.is_that_of(it))),
        (Some(_), None) if is_patient => return Some(Answer::AfterInference(document.uri.clone())),
        (Some(_), None) => vec!["// clauses are still being inferred".into()],
    };
    let indent = if written.is_some() { "  " } else { "" };
    let lines = written.into_iter().chain(inferred.iter().map(|line| format!("{indent}{line}")));
    let code = Some(lines.collect::<Vec<_>>().join("\n")).filter(|code| !code.is_empty())?;
    let contents = match client.shows_markdown {
        true => json!({ "kind": "markdown", "value": fenced(&code, document.language) }),
        false => json!({ "kind": "plaintext", "value": code }),
    };
    let range = document.range(view, span, client.encoding);
    Some(Answer::Now(json!({ "contents": contents, "range": range })))
}

impl Subject {
    fn is_that_of(self, Suggestion { about, is_loop, .. }: &Suggestion) -> bool {
        match self {
            Self::Function(name) => !is_loop && *about == name,
            Self::Loop(word) => *is_loop && (about.file, about.start) == (word.file, word.start),
        }
    }
}

fn loop_keyword(view: &View, offset: usize) -> Option<Span> {
    let (text, offset) = (view.outline.text(), view.difference.before(offset)?);
    let start = text[..offset].trim_end_matches(char::is_alphanumeric).len();
    let end = text.len() - text[offset..].trim_start_matches(char::is_alphanumeric).len();
    let is_keyword = matches!(&text[start..end], "while" | "for" | "loop");
    is_keyword.then(|| Span::new(FileId::default(), start..end))
}

fn clauses<'a>(suggestions: impl Iterator<Item = &'a Suggestion>) -> Vec<String> {
    let mut lines = Vec::new();
    for Suggestion { clauses, site, behaviour, .. } in suggestions {
        if !clauses.is_empty() {
            let remark = if site.is_some() { "" } else { ", and cannot be written" };
            lines.push(format!("// inferred{remark}:"));
        }
        lines.extend(clauses.iter().cloned());
        lines.extend(behaviour.iter().map(|it| format!("// behaves as {it}")));
    }
    lines
}

/// No text can end the block, since the fence is longer than any run of backticks in it.
fn fenced(code: &str, language: Language) -> String {
    let longest = code.split(|c| c != '`').map(str::len).max().unwrap_or(0);
    let fence = "`".repeat(longest.max(2) + 1);
    format!("{fence}{}\n{code}\n{fence}", language.extension())
}
