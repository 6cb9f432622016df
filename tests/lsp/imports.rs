//! Programs of several files, of which some are open.

use serde_json::json;

use crate::editor::{Editor, codes};

const LIB: &str = "my lib #1/größe 100%.anf";
const MAIN: &str = "import \"my lib #1/größe 100%.anf\";\nfn main() { need(1); }\n";
const EASY: &str = "// Takes what there is.\nfn need(n: int) requires n > 0 {}\n";
const HARD: &str = "fn need(n: int) requires n > 5 {}\n";

/// The codes in `main.anf` once it has been checked again because of what `act` did.
fn after(editor: &mut Editor, act: impl FnOnce(&mut Editor)) -> Vec<String> {
    editor.sync();
    let start = editor.log.len();
    act(editor);
    editor.status_after(start, "main.anf");
    codes(&editor.shown("main.anf")).iter().map(|(code, line)| format!("{code} {line}")).collect()
}

fn save(editor: &mut Editor, text: &str) {
    editor.save(LIB, text);
    let changes = json!([{ "uri": editor.uri(LIB), "type": 2 }]);
    editor.notify("workspace/didChangeWatchedFiles", json!({ "changes": changes }));
}

#[test]
fn importers_follow_the_buffer_and_else_the_disk() {
    let editor = &mut Editor::new();
    assert_eq!(after(editor, |it| it.open("main.anf", MAIN)), ["io 1"]);
    assert_eq!(after(editor, |it| it.open(LIB, HARD)), ["precondition 2"], "it was never saved");
    assert_eq!(after(editor, |it| it.close(LIB)), ["io 1"]);
    assert!(after(editor, |it| save(it, EASY)).is_empty());
    assert!(after(editor, |it| it.open(LIB, EASY)).is_empty());
    assert_eq!(after(editor, |it| it.replace(LIB, "n > 0", "n > 1")), ["precondition 2"]);
    let related = &editor.shown("main.anf")[0]["relatedInformation"][0]["location"];
    assert_eq!(related["uri"], editor.uri(LIB));
    assert_eq!(editor.quote(LIB, &related["range"]), "n > 1");
    assert!(after(editor, |it| it.close(LIB)).is_empty());
    assert_eq!(after(editor, |it| save(it, HARD)), ["precondition 2"]);
}

#[test]
fn a_fault_is_shown_once_in_the_file_that_has_it() {
    let editor = &mut Editor::new();
    editor.save("lib.anf", "\npub fn need(n: int) { assert n > 0; }\n");
    let main = "import \"lib.anf\";\nfn main() {}\n";
    assert_eq!(after(editor, |it| it.open("main.anf", main)), ["none 1"]);
    let pointer = &editor.shown("main.anf")[0]["relatedInformation"][0];
    assert_eq!(pointer["location"]["uri"], editor.uri("lib.anf"));
    assert_eq!(codes(&editor.shown("lib.anf")), [("assertion", 2)]);

    after(editor, |it| it.open("lib.anf", "\n\npub fn need(n: int) { assert n > 0; }\n"));
    assert_eq!(codes(&editor.diagnostics("lib.anf")), [("assertion", 3)]);
    assert!(after(editor, |it| it.replace("lib.anf", "n > 0", "n == n")).is_empty());
    editor.status("lib.anf");
    let mended: Vec<_> = editor.published("lib.anf").filter(|it| it["version"] == 2).collect();
    assert!(!mended.is_empty() && mended.iter().all(|it| it["diagnostics"] == json!([])));

    after(editor, |it| it.close("lib.anf"));
    assert_eq!(codes(&editor.shown("lib.anf")), [("assertion", 2)]);
    editor.close("main.anf");
    editor.sync();
    assert_eq!(codes(&editor.shown("lib.anf")), []);
}

#[test]
fn names_lead_into_other_files() {
    let mut editor = Editor::new();
    editor.save(LIB, EASY);
    editor.open("main.anf", MAIN);
    let found = editor.definition("main.anf", "^need");
    assert_eq!(found["uri"], editor.uri(LIB));
    assert_eq!(found["range"]["start"], json!({ "line": 1, "character": 3 }));
    assert_eq!(editor.definition("main.anf", "my ^lib")["uri"], editor.uri(LIB));
    assert!(editor.hover("main.anf", "^need").starts_with(EASY.trim_end_matches(" {}\n")));

    editor.open(LIB, &format!("\u{feff}/* 😀 */ {HARD}"));
    let found = editor.definition("main.anf", "^need");
    assert_eq!(found["range"]["start"], editor.at(LIB, "^need"));
    let symbols = editor.result("documentSymbol", "main.anf", json!({}));
    assert_eq!((symbols[0]["name"].as_str(), symbols.get(1)), (Some("main"), None));
}

#[test]
fn a_uri_may_have_characters_that_should_be_escaped() {
    let mut editor = Editor::new();
    editor.save("[a b]/lib.anf", EASY);
    let uri = format!("file://{}", editor.path("[a b]/main.anf").display());
    editor.open(&uri, "import \"lib.anf\";\nfn main() { need(1); }");
    assert_eq!(editor.definition(&uri, "^need")["uri"], editor.uri("[a b]/lib.anf"));
}
