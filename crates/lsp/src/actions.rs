//! The code actions that write inferred clauses into the text.

use diagnostics::{FileId, Span};
use lsp_types::{CodeActionKind, Range, TextEdit};
use parser::Language;
use serde::Deserialize;
use serde_json::{Value as Json, json};
use verify::Suggestion;

use crate::check::Check;
use crate::document::Document;
use crate::outline::Symbol;
use crate::requests::Answer;
use crate::text;
use crate::workspace::Workspace;

pub const KIND: &str = "refactor.rewrite";

/// Of the context, which echoes diagnostics of any server, only the filter is read.
#[derive(Deserialize)]
pub struct Asked {
    range: Range,
    #[serde(default)]
    context: Context,
}

#[derive(Default, Deserialize)]
struct Context {
    only: Option<Vec<CodeActionKind>>,
}

/// One for each function that the range touches, and one for the whole file if that does more.
pub fn actions(workspace: &Workspace, document: &Document, asked: &Asked) -> Answer {
    let covers = |kind: &CodeActionKind| [KIND, "refactor", ""].contains(&kind.as_str());
    let is_wanted = asked.context.only.as_ref().is_none_or(|only| only.iter().any(covers));
    let view = (is_wanted && document.language == Language::Anf).then(|| workspace.view(document));
    let Some(view) = view.flatten() else { return Answer::Now(json!([])) };
    let Some(suggestions) = document.check.as_ref().and_then(Check::suggestions) else {
        return Answer::AfterInference(document.uri.clone());
    };

    let encoding = workspace.client.encoding;
    let action = |title: String, chosen: &[&Suggestion]| {
        let insertions = chosen.iter().flat_map(|it| it.insertions(view.now.text()));
        let edits = insertions.map(|(offset, new)| {
            let span = Span::new(FileId::default(), offset..offset);
            let range = encoding.range(&view.now, span, document.is_marked());
            TextEdit::new(range, text::with_line_breaks_of(&document.text, &new))
        });
        let changes = json!({ document.uri.as_str(): edits.collect::<Vec<_>>() });
        json!({ "title": title, "kind": KIND, "edit": { "changes": changes } })
    };
    let is_writable = |it: &&Suggestion| {
        it.about.file == FileId::default() && it.site.is_some() && !it.clauses.is_empty()
    };
    let writable: Vec<_> = suggestions.iter().filter(is_writable).collect();
    let [from, to] =
        [asked.range.start, asked.range.end].map(|it| document.offset(&view.now, it, encoding));
    let is_touched = |Symbol { extent, has_code, .. }: &&Symbol| {
        *has_code && extent.file == FileId::default() && extent.start <= to && from <= extent.end
    };

    let (mut actions, mut most) = (Vec::new(), 0);
    for function in view.outline.all_symbols().filter(is_touched) {
        let is_inside = |it: &&Suggestion| function.extent.range().contains(&it.about.start);
        let own: Vec<_> = writable.iter().copied().filter(is_inside).collect();
        if let Some(first) = own.first() {
            actions.push(action(format!("Insert the inferred clauses of `{}`", first.item), &own));
            most = most.max(own.len());
        }
    }
    if most < writable.len() {
        actions.push(action("Insert all inferred clauses".into(), &writable));
    }
    Answer::Now(Json::Array(actions))
}
