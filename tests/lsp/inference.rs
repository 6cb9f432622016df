//! Inferred clauses, in hovers and in code actions.

use serde_json::{Value as Json, json};

use crate::editor::{Editor, list};

const PROGRAM: &str = "\
fn down(n: int) -> (zero: int) {
  if n == 0 { return 0; }
  return down(n - 1);
}

fn count_to(n: int) -> (count: int)
  requires n >= 0
  ensures count == n
{
  /* é😀 */ var i = down(n);
  while i < n { i = i + 1; }
  return i;
}
";

fn actions(editor: &mut Editor, place: &str, context: Json) -> Vec<Json> {
    let at = editor.at("a.anf", place);
    let params = json!({ "range": { "start": at, "end": at }, "context": context });
    list(&editor.result("codeAction", "a.anf", params)).to_vec()
}

fn titles(actions: &[Json]) -> Vec<&str> {
    actions.iter().filter_map(|action| action["title"].as_str()).collect()
}

fn take(editor: &mut Editor, action: &Json) {
    editor.apply("a.anf", &action["edit"]["changes"][editor.uri("a.anf")]);
    assert_eq!(editor.status("a.anf")["status"], "verified");
}

#[test]
fn hovers_show_them_and_an_action_writes_those_of_one_function() {
    let mut editor = Editor::new();
    editor.open("a.anf", PROGRAM);
    let offered = actions(&mut editor, "return ^i", json!({}));
    let all = "Insert all inferred clauses";
    assert_eq!(titles(&offered), ["Insert the inferred clauses of `count_to`", all]);
    let down = "fn down(n: int) -> (zero: int)\n  // inferred:\n  ensures zero == 0";
    assert_eq!(editor.hover("a.anf", "= ^down"), down);
    assert_eq!(editor.hover("a.anf", "wh^ile"), "// inferred:\ninvariant i <= n");

    take(&mut editor, &offered[0]);
    let written = PROGRAM.replace("i < n {", "i < n\n    invariant i <= n\n  {");
    assert_eq!(editor.text("a.anf"), written);
    assert_eq!(titles(&actions(&mut editor, "return ^i", json!({}))), [all]);
    assert_eq!(editor.hover("a.anf", "wh^ile"), "");
    let offered = actions(&mut editor, "^fn down", json!({ "only": ["refactor"] }));
    assert_eq!(titles(&offered), ["Insert the inferred clauses of `down`"]);
    assert!(actions(&mut editor, "^fn down", json!({ "only": ["quickfix"] })).is_empty());
    editor.replace("a.anf", "return i", "return j");
    assert!(actions(&mut editor, "^fn down", json!({})).is_empty());
}

#[test]
fn inserting_all_gives_what_the_command_line_writes() {
    let cell = "fn cell() { free(malloc()); }\n";
    let crlf = format!("\u{feff}{cell}{}", PROGRAM.replace(") {", "){")).replace('\n', "\r\n");
    for text in [PROGRAM, &crlf] {
        let mut editor = Editor::new();
        editor.open("a.anf", text);
        let offered = actions(&mut editor, "return ^i", json!({}));
        take(&mut editor, &offered[1]);
        editor.save("a.anf", text);
        editor.command(&["infer", "--write", "a.anf"]);
        assert_eq!(editor.text("a.anf"), std::fs::read_to_string(editor.path("a.anf")).unwrap());
    }
}
