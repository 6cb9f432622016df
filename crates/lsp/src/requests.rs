//! The answers to requests about a document.

use diagnostics::FileId;
use lsp_server::{ErrorCode, Request};
use lsp_types::{
    Location, Position, Range, TextDocumentIdentifier, TextDocumentPositionParams, TextEdit, Uri,
};
use serde::Deserialize;
use serde_json::{Value as Json, json};

use crate::client::Refusal;
use crate::document::Document;
use crate::outline::Symbol;
use crate::text::Difference;
use crate::view::View;
use crate::workspace::Workspace;
use crate::{actions, hover};

pub enum Answer {
    Now(Json),
    /// Ask again once the clauses of this document are inferred.
    AfterInference(Uri),
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct About {
    text_document: TextDocumentIdentifier,
}

/// What is asked of a document that is not open, or in another language, has the result `null`.
pub fn answer(
    workspace: &Workspace,
    request: &Request,
    is_patient: bool,
) -> Result<Answer, Refusal> {
    let document = || params(request).map(|it: About| workspace.get(&it.text_document.uri));
    let position = || params(request).map(|it: TextDocumentPositionParams| it.position);
    let answer = match request.method.as_str() {
        "textDocument/hover" => {
            let position = position()?;
            document()?.and_then(|it| hover::hover(workspace, it, position, is_patient))
        }
        "textDocument/definition" => {
            let position = position()?;
            let found = document()?.and_then(|it| definition(workspace, it, position));
            Some(Answer::Now(json!(found)))
        }
        "textDocument/documentSymbol" => document()?.map(|it| Answer::Now(symbols(workspace, it))),
        "textDocument/formatting" => {
            document()?.map(|it| Answer::Now(json!(formatting(workspace, it))))
        }
        "textDocument/codeAction" => {
            let asked = params(request)?;
            document()?.map(|it| actions::actions(workspace, it, &asked))
        }
        other => return Err(Refusal(ErrorCode::MethodNotFound, format!("no method `{other}`"))),
    };
    Ok(answer.unwrap_or(Answer::Now(Json::Null)))
}

fn params<'a, T: Deserialize<'a>>(request: &'a Request) -> Result<T, Refusal> {
    T::deserialize(&request.params).map_err(|it| Refusal(ErrorCode::InvalidParams, it.to_string()))
}

fn definition(workspace: &Workspace, document: &Document, position: Position) -> Option<Location> {
    let (view, encoding) = (workspace.view(document)?, workspace.client.encoding);
    let declared = view.mention(document.offset(&view.now, position, encoding))?.declared?;
    if declared.file == FileId::default() {
        return Some(Location::new(document.uri.clone(), document.range(view, declared, encoding)));
    }
    workspace.location(document, &view.outline.sources, declared)
}

fn symbols(workspace: &Workspace, document: &Document) -> Json {
    let Some(view) = workspace.view(document) else { return json!([]) };
    let range = |span| document.range(view, span, workspace.client.encoding);
    let top = view.outline.symbols.iter().filter(|it| it.span.file == FileId::default());
    if workspace.client.nests_symbols {
        return nested(top, view, &range);
    }
    let flat = |symbol: &Symbol, container: Option<&str>| {
        let location = Location::new(document.uri.clone(), range(symbol.extent));
        json!({ "name": symbol.name, "kind": symbol.kind, "location": location, "containerName": container })
    };
    let family = top.flat_map(|it| {
        [(it, None)].into_iter().chain(it.members.iter().map(|member| (member, Some(&*it.name))))
    });
    family.filter(|(it, _)| view.still_has(it.span)).map(|(it, outer)| flat(it, outer)).collect()
}

fn nested<'a>(
    symbols: impl Iterator<Item = &'a Symbol>,
    view: &View,
    range: &impl Fn(diagnostics::Span) -> Range,
) -> Json {
    let node = |symbol: &Symbol| {
        json!({
            "name": symbol.name,
            "kind": symbol.kind,
            "range": range(symbol.extent),
            "selectionRange": range(symbol.span),
            "children": nested(symbol.members.iter(), view, range),
        })
    };
    symbols.filter(|symbol| view.still_has(symbol.span)).map(node).collect()
}

/// None if the text has a syntax error, of which the diagnostics tell.
fn formatting(workspace: &Workspace, document: &Document) -> Option<Vec<TextEdit>> {
    let formatted = document.language.format(document.source()?.text(), FileId::default()).ok()?;
    let old = &document.text;
    let new = String::from_utf8(diagnostics::saved_like(old.as_bytes(), &formatted)).ok()?;
    let changed = Difference::between(old, &new).whole_line_breaks(old, &new);
    let position = |offset| workspace.client.encoding.position(old, offset);
    let range = Range::new(position(changed.old.start), position(changed.old.end));
    Some(Vec::from_iter((*old != new).then(|| TextEdit::new(range, new[changed.new].into()))))
}
