//! The life of a session, broken messages, and requests during a proof that does not end.

use serde_json::{Value as Json, json};

use crate::editor::{Editor, capabilities, codes};

fn error(response: &Json) -> i64 {
    response["error"]["code"].as_i64().unwrap_or(0)
}

#[test]
fn a_session_starts_and_ends_as_the_protocol_says() {
    let mut editor = Editor::spawn(&["--stdio"]);
    assert_eq!(error(&editor.request("textDocument/hover", json!({}))), -32002);
    let greeting = editor.request("initialize", json!({ "capabilities": {} }));
    assert_eq!(greeting["result"]["capabilities"]["positionEncoding"], "utf-16");
    assert_eq!(error(&editor.request("initialize", json!({}))), -32600);
    assert_eq!(editor.request("shutdown", Json::Null).get("result"), Some(&Json::Null));
    assert_eq!(error(&editor.request("textDocument/hover", json!({}))), -32600);
    editor.notify("exit", Json::Null);
    assert_eq!(editor.wait(), Some(0));

    let mut editor = Editor::new();
    editor.notify("exit", Json::Null);
    assert_eq!(editor.wait(), Some(1));
    assert_eq!(Editor::new().wait(), Some(1));
}

#[test]
fn an_editor_gets_only_what_it_asked_for() {
    let mut editor = Editor::spawn(&[]);
    editor.request("initialize", json!({ "capabilities": {} }));
    editor.notify("initialized", json!({}));
    editor.open("a.anf", "fn f() {}");
    editor.expect(0, |it| it["params"]["version"] == 1);
    editor.sync();
    let methods: Vec<_> = editor.log.iter().filter_map(|it| it["method"].as_str()).collect();
    assert_eq!(methods, ["textDocument/publishDiagnostics"]);

    let watches = json!({ "didChangeWatchedFiles": { "dynamicRegistration": true } });
    let mut editor = Editor::with(&[], json!({ "workspace": watches }));
    let asked = editor.expect(0, |it| it["method"] == "client/registerCapability");
    assert_eq!(asked["params"]["registrations"][0]["method"], "workspace/didChangeWatchedFiles");
}

#[test]
fn broken_messages_are_answered_and_the_session_goes_on() {
    let mut editor = Editor::new();
    editor.open("a.anf", "fn f(n: int) {}");
    for (body, id, code) in [
        ("{not json", Json::Null, -32700),
        ("[1, 2]", Json::Null, -32600),
        (r#"{"id": "a", "method": 7}"#, json!("a"), -32600),
        (r#"{"id": 5000000000, "method": "shutdown"}"#, json!(5_000_000_000_u64), -32600),
        (r#"{"id": "b", "method": "no/such"}"#, json!("b"), -32601),
        (r#"{"id": "c", "method": "textDocument/hover"}"#, json!("c"), -32602),
        (r#"{"id": "d", "method": "textDocument/formatting", "params": 1}"#, json!("d"), -32602),
    ] {
        let start = editor.log.len();
        editor.send(body);
        let answer = editor.expect(start, |it| it.get("error").is_some());
        assert_eq!((&answer["id"], error(&answer)), (&id, code), "{body}");
    }
    editor.send_bytes(b"Content-Type: text/plain\r\n\r\n{}");
    editor.notify("textDocument/didChange", json!({ "textDocument": 3 }));
    editor.notify("no/such", json!([]));
    editor.expect(0, |it| it["method"] == "window/logMessage");

    let far = json!({ "position": { "line": 90, "character": 4_000_000_000_u32 } });
    assert_eq!(editor.result("hover", "a.anf", far.clone()), Json::Null);
    assert_eq!(editor.result("hover", "closed.anf", far), Json::Null);
    assert_eq!(editor.hover("a.anf", "(^n"), "(parameter) n: int");
}

#[test]
fn half_a_surrogate_pair_loses_no_edit() {
    let mut editor = Editor::new();
    editor.open("a.anf", "");
    let text = r"/* \\ud83d \ud83d \ud83d\ude00 */ x";
    editor.send(format!(
        r#"{{"method": "textDocument/didChange", "params": {{"contentChanges": [{{"text": "{text}"}}],
        "textDocument": {{"uri": "{}", "version": 2}}}}}}"#,
        editor.uri("a.anf")
    ));
    let found =
        editor.expect(0, |it| it["params"]["version"] == 2 && it["params"]["status"].is_null());
    assert_eq!(found["params"]["diagnostics"][0]["range"]["start"]["character"], 18);
}

/// An editor in which `a.anf` is being proved, and will be for hours: 21 pigeons in 20 holes.
fn busy_editor() -> Editor {
    let pigeons = || (0..=20).map(|n| format!("p{n}"));
    let params: Vec<_> = pigeons().map(|p| format!("{p}: int")).collect();
    let placed: String = pigeons().map(|p| format!(" requires 1 <= {p} <= 20")).collect();
    let pairs = (0..=20).flat_map(|a| (0..a).map(move |b| format!("p{a} == p{b}")));
    let (params, shared) = (params.join(", "), pairs.collect::<Vec<_>>().join(" || "));
    let mut editor = Editor::with(&["--rlimit", "4000000000"], capabilities());
    editor.open("a.anf", &format!("fn f({params}){placed} {{ assert {shared}; }}\n!"));
    assert_eq!(codes(&editor.diagnostics("a.anf")), [("syntax", 2)]);
    editor.replace("a.anf", "!", "");
    editor.expect(0, |it| it["params"]["value"]["kind"] == "begin");
    editor
}

fn ask_for_actions(editor: &mut Editor) -> Json {
    let start = json!({ "line": 0, "character": 0 });
    let params = editor.about("a.anf", json!({ "range": { "start": start, "end": start } }));
    editor.ask("textDocument/codeAction", params)
}

#[test]
fn a_running_proof_holds_up_nothing_and_an_edit_ends_it() {
    let mut editor = busy_editor();
    assert_eq!(editor.hover("a.anf", "(^p0"), "(parameter) p0: int");
    assert_eq!(editor.published("a.anf").last().unwrap().get("version"), None);
    assert_eq!(codes(&editor.shown("a.anf")), [], "the mended error is withdrawn");
    editor.open("b.anf", "fn g(n: int) { assert n > 0; }");
    assert_eq!(codes(&editor.diagnostics("b.anf")), [("assertion", 1)]);

    editor.replace("a.anf", "assert", "assert true ||");
    assert_eq!(editor.status("a.anf")["status"], "verified");
    assert!(editor.published("a.anf").all(|it| it["version"] != 2));
    assert!(editor.log.iter().any(|it| it["params"]["value"]["kind"] == "end"));
}

#[test]
fn a_waiting_request_can_be_cancelled_and_shutdown_ends_the_proof() {
    let mut editor = busy_editor();
    // Without a contract, inference has to look at the assertion too.
    editor.replace("a.anf", "}\n", "var i = 0; while i < p0 { i = i + 1; } }\n");
    let [cancelled, outdated] = [(); 2].map(|()| ask_for_actions(&mut editor));
    editor.notify("$/cancelRequest", json!({ "id": cancelled }));
    assert_eq!(error(&editor.response(&cancelled)), -32800);
    editor.replace("a.anf", "fn f", "fn g");
    assert_eq!(error(&editor.response(&outdated)), -32801);

    let abandoned = ask_for_actions(&mut editor);
    let hover = editor.hover("a.anf", "fn ^g");
    assert!(
        hover.starts_with("fn g(p0: int") && hover.ends_with("still being inferred"),
        "{hover}"
    );
    editor.request("shutdown", Json::Null);
    assert_eq!(error(&editor.response(&abandoned)), -32800);
    editor.notify("exit", Json::Null);
    assert_eq!(editor.wait(), Some(0));
}

#[test]
fn the_time_limit_holds_where_the_solver_does_not_listen() {
    let slices = "[1..]".repeat(4000);
    let mut editor = Editor::with(&["--timeout", "3"], capabilities());
    editor.open("a.anf", &format!("lemma l(a: res[]) ensures bagof(a{slices}) <= bagof(a);"));
    assert_eq!(editor.status("a.anf")["status"], "unknown");
    let message = editor.shown("a.anf")[0]["message"].to_string();
    assert!(message.contains("raise `--timeout`"), "{message}");

    editor.open("a.anf", "fn f() {}");
    assert_eq!(editor.status("a.anf")["status"], "verified");
    editor.request("shutdown", Json::Null);
    editor.notify("exit", Json::Null);
    assert_eq!(editor.wait(), Some(0));
}
