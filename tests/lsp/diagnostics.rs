//! What is published, and where.

use serde_json::json;

use crate::editor::{Editor, codes};

const HALF: &str = "\
fn half(n: int) -> (h: int)
  requires n > 0
  ensures h > 0
{
  return n / 2;
}
";

#[test]
fn they_follow_the_typing_and_show_counterexamples() {
    let mut editor = Editor::new();
    editor.open("a.anf", HALF);
    let found = editor.diagnostics("a.anf");
    assert_eq!(codes(&found), [("postcondition", 5)]);
    let message = found[0]["message"].as_str().unwrap();
    assert!(message.contains("\ncounterexample: confirmed\n  n = 1\n"), "{message}");
    assert!(message.contains("\nreplay: resverify run /"), "{message}");
    assert_eq!((&found[0]["severity"], &found[0]["source"]), (&json!(1), &json!("resverify")));

    for (old, new, expected) in [
        ("n > 0", "n > ", &[("syntax", 3)][..]),
        ("n > ", "n > true", &[("type", 2)]),
        ("true", "1", &[]),
        ("n > 1", "n > n", &[("vacuous", 2)]),
    ] {
        editor.replace("a.anf", old, new);
        assert_eq!(codes(&editor.diagnostics("a.anf")), expected, "{new}");
    }
    assert_eq!(editor.shown("a.anf")[0]["severity"], 2);
    editor.close("a.anf");
    editor.sync();
    assert_eq!(codes(&editor.shown("a.anf")), []);
}

#[test]
fn other_places_are_related_information() {
    let mut editor = Editor::new();
    editor.open("a.anf", "fn f() {}\n\nfn f() {}\n");
    let found = editor.diagnostics("a.anf");
    assert_eq!(codes(&found), [("name", 3)]);
    let related = &found[0]["relatedInformation"][0];
    assert_eq!(related["message"], "first defined here");
    assert_eq!(related["location"]["uri"], editor.uri("a.anf"));
    assert_eq!(related["location"]["range"]["start"], editor.at("a.anf", "fn ^f"));
}

#[test]
fn positions_are_right_in_each_encoding_and_with_each_line_break() {
    for encoding in ["utf-16", "utf-8"] {
        let offer = json!({ "general": { "positionEncodings": ["utf-32", encoding] } });
        let mut editor = Editor::with(&[], offer);
        for (mark, line_break) in [("", "\n"), ("\u{feff}", "\r\n"), ("\u{feff}", "\r")] {
            let text = "/* 😀é */ fn f(größe: int) { let s = \"𝄞\"; grösse; }\n\tfn g() {\u{200b} \"∀😀\"; y; }\n";
            editor.open("a.anf", &format!("{mark}{}", text.replace('\n', line_break)));
            let found = editor.diagnostics("a.anf");
            let quoted: Vec<_> =
                found.iter().map(|it| editor.quote("a.anf", &it["range"])).collect();
            assert_eq!(quoted, ["grösse", "y"], "{encoding} {line_break:?}");

            editor.replace("a.anf", "ss", "ß");
            editor.replace("a.anf", "y;", "");
            assert_eq!(codes(&editor.diagnostics("a.anf")), []);
            let declared = editor.definition("a.anf", "; ^größe");
            assert_eq!(declared["range"]["start"], editor.at("a.anf", "(^größe"));
            assert_eq!(editor.hover("a.anf", "let ^s"), "let s: str");
            editor.close("a.anf");
        }
    }
}

#[test]
fn a_buffer_without_an_extension_has_the_language_of_its_id() {
    let shape = "l { struct c : (+,sf) ptr(c) -> (- int) -> o.\n l : (+,sf) ptr(c) -> o. l P o- P = 0; c P (N). }
        l main() { l $a; $a := {p}[root p, c p (1)];\n $a := [root 0]; return $a; }";
    let shy = "globals x;\nmain :: x := new\nproperty empty: G {!x};";
    let mut editor = Editor::new();
    for (language, text, code) in [
        ("anf", HALF, ("postcondition", 5)),
        ("shape", shape, ("leak", 4)),
        ("shy", shy, ("temporal", 3)),
    ] {
        let name = format!("untitled:{language}-1");
        editor.open_as(&name, language, text);
        assert_eq!(codes(&editor.diagnostics(&name)), [code]);
    }
    let message = editor.shown("untitled:shy-1")[0]["message"].to_string();
    assert!(message.contains("x := new") && message.contains("{x: #1}"), "{message}");

    editor.open_as("notes.txt", "plaintext", "no program");
    editor.open_as("b.ANF", "plaintext", "no program");
    assert_eq!(codes(&editor.diagnostics("b.ANF")), [("syntax", 1)]);
    assert_eq!(editor.published("notes.txt").count(), 0);
}

#[test]
fn an_edit_proves_only_what_it_touches() {
    let function = |n| {
        format!(
            "fn f{n}(a: int) -> (b: int) requires a > {n} ensures b > {n} {{ return a + 1; }}\n"
        )
    };
    let mut editor = Editor::new();
    editor.open("a.anf", &(0..40).map(function).collect::<String>());
    let mut calls_after = |old, new| {
        editor.replace("a.anf", old, new);
        let status = editor.status("a.anf");
        assert_eq!(status["status"], "verified");
        status["solverCalls"].as_u64().unwrap()
    };
    let at_first = calls_after("", "");
    assert!(at_first >= 40);
    assert_eq!(calls_after("fn f3", "// moves all that follows\nfn f3"), at_first);
    let edited = calls_after("ensures b > 7 ", "ensures b > 6 ");
    assert!((1..=at_first / 20).contains(&(edited - at_first)), "{at_first}, then {edited}");
}

#[test]
fn formatting_is_that_of_the_command_line() {
    let mut editor = Editor::new();
    for (name, text) in [
        ("a.anf", "// é😀\nfn  f( n:int ){assert n==n;}"),
        ("b.anf", "\u{feff}fn f() {\r\n\r\n\r\n}\r\n\r\n\r\nfn g(){ f(); }\r\n\r\n"),
        ("c.shape", "l{l:(+,sf)ptr(c)->o.}"),
        ("d.shy", "globals   x;main::x:=new;skip"),
    ] {
        editor.open(name, text);
        editor.save(name, text);
        editor.command(&["fmt", name]);
        let edits = editor.result("formatting", name, json!({}));
        editor.apply(name, &edits);
        assert_ne!(editor.text(name), text);
        assert_eq!(editor.text(name), std::fs::read_to_string(editor.path(name)).unwrap());
        assert_eq!(editor.result("formatting", name, json!({})), json!([]));
    }
    editor.open("broken.anf", "fn  f(");
    assert_eq!(editor.result("formatting", "broken.anf", json!({})), json!(null));
}
