//! Reports as text and as JSON.

use std::ops::Range;

use resverify_diagnostics::*;
use serde_json::json;

fn report(
    path: &str,
    text: &str,
    make: impl Fn(&dyn Fn(Range<usize>) -> Span) -> Diagnostic,
) -> FileReport {
    let mut sources = Sources::default();
    let file = sources.add(Source::new(path, text));
    let findings = vec![make(&|range| Span::new(file, range))].into();
    FileReport { path: path.into(), sources, findings }
}

fn failure() -> FileReport {
    let counterexample = Counterexample {
        steps: Vec::new(),
        confirmed: true,
        args: vec![json!(["o'hara"])],
        values: vec![("users".into(), r#"["o'hara"]"#.into())],
        replay: Some(Replay {
            entry: "main'".into(),
            host: [("roll".to_owned(), json!([6]))].into_iter().collect(),
            denials: vec![json!({"sms": 1})],
        }),
    };
    let mut report = report("my file.anf", "requires p\n\nλ spend(m);\n", |span| {
        Diagnostic::new(Code::Resource, span(15..23), "too little")
            .in_item("main'")
            .label(span(9..10), "too weak")
            .note("a note")
            .hint("a hint")
            .with_counterexample(counterexample.clone())
    });
    let item = |name: &str, verdict| Item { name: name.into(), verdict };
    report.findings.items = vec![item("f", Verdict::Verified), item("main'", Verdict::Failed)];
    report.findings.assumptions.push("axiom `a`".into());
    report
}

#[test]
fn human_shows_the_source_the_values_and_the_replay() {
    let expected = r#"error[resource]: too little
   ╭─[ my file.anf:3:3 ]
   │
 1 │ requires p
   │          ┬
   │          ╰── too weak
   │
 3 │ λ spend(m);
   │   ────┬───
   │       ╰───── here
───╯
  counterexample: confirmed
    users = ["o'hara"]
  replay: resverify run 'my file.anf' --entry 'main'\''' --args '[["o'\''hara"]]' --host '{"roll":[6]}' --denials '[{"sms":1}]'
  note: a note
  hint: a hint

assumed: axiom `a`
help: `resverify explain resource` has an example
my file.anf: failed (1 item verified, 1 failed)
"#;
    assert_eq!(render::human(&failure(), false), expected);
    assert!(render::human(&failure(), true).contains("\x1b["));
}

#[test]
fn short_has_one_line_for_each_diagnostic() {
    let text = render::short(&failure(), false);
    assert_eq!(text.lines().next(), Some("my file.anf:3:3: error[resource]: too little"));
    assert_eq!(text.lines().count(), 2);
}

#[test]
fn json_has_every_detail() {
    let unread = FileReport::of_fault("b.anf".into(), Diagnostic::unplaced(Code::Io, "gone"));
    let all = render::json(&[failure(), unread]);
    assert_eq!((&all["version"], &all["verdict"]), (&json!(1), &json!("invalid")));
    assert_eq!(all["files"][0]["items"][1], json!({"name": "main'", "verdict": "failed"}));
    assert_eq!(all["files"][0]["assumptions"], json!(["axiom `a`"]));
    assert_eq!(all["files"][1]["diagnostics"][0]["line"], json!(null));
    for (pointer, value) in [
        ("/severity", json!("error")),
        ("/code", json!("resource")),
        ("/item", json!("main'")),
        ("/line", json!(3)),
        ("/column", json!(3)),
        ("/end_column", json!(11)),
        ("/labels/0/message", json!("too weak")),
        ("/notes", json!(["a note"])),
        ("/hint", json!("a hint")),
        ("/counterexample/confirmed", json!(true)),
        ("/counterexample/args", json!([["o'hara"]])),
        ("/counterexample/values/0/name", json!("users")),
        ("/counterexample/host", json!({"roll": [6]})),
        ("/counterexample/denials", json!([{"sms": 1}])),
    ] {
        assert_eq!(all["files"][0]["diagnostics"][0].pointer(pointer), Some(&value), "{pointer}");
    }
}

#[test]
fn control_characters_never_come_out_raw() {
    let nasty = "\x1b[2J\x07\u{9b}\u{202e}\u{2028}\x7f\r\x0c";
    let replay = Replay { entry: nasty.into(), ..Replay::default() };
    let counterexample = Counterexample {
        args: vec![json!(nasty)],
        values: vec![(nasty.into(), nasty.into())],
        replay: Some(replay),
        ..Counterexample::default()
    };
    let mut report = report(nasty, nasty, |span| {
        let found = Diagnostic::new(Code::Syntax, span(0..1), nasty).label(span(1..2), nasty);
        found.note(nasty).hint(nasty).with_counterexample(counterexample.clone())
    });
    report.findings.assumptions.push(nasty.into());
    let json = render::json(&[report.clone()]);
    for text in
        [render::human(&report, false), render::short(&report, false), printable_json(&json)]
    {
        assert!(!text.contains(|c| nasty.contains(c) && !"[2J".contains(c)), "{text:?}");
    }
    assert_eq!(serde_json::from_str::<serde_json::Value>(&printable_json(&json)).unwrap(), json);
}

#[test]
fn a_long_line_is_cut_around_its_marks_and_keeps_its_column() {
    let text = format!("\n{}wrong{}", "a ".repeat(50_000), " z".repeat(50_000));
    let report =
        report("a", &text, |span| Diagnostic::new(Code::Name, span(100_001..100_006), "m"));
    let shown = render::human(&report, false);
    assert!(shown.contains("a:2:100001") && shown.contains("a wrong z"), "{shown}");
    assert!(shown.lines().all(|line| line.chars().count() < 100), "{shown}");
}

#[test]
fn columns_of_a_long_line_count_what_shows() {
    let source = Source::new("a.anf", "first\n".to_owned() + &"é\u{200b}".repeat(5_000));
    for count in (0..=5_000).step_by(125) {
        assert_eq!(source.position(6 + 5 * count), Position { line: 2, column: count + 1 });
    }
}

#[test]
fn a_very_late_line_is_named_and_not_drawn() {
    let late = report("a.anf", &("\n".repeat(250_000) + "fault"), |span| {
        Diagnostic::new(Code::Name, span(250_000..250_005), "unknown")
    });
    let shown = render::describe(&late, &late.findings.diagnostics[0], false);
    assert_eq!(shown, "error[name]: unknown\n  a.anf:250001:1: here\n");
}

#[test]
fn every_span_is_drawn_at_its_own_place() {
    for text in ["", "\n", "a", "λ\t𝔸\n\n x\n"] {
        let ends: Vec<_> = (0..=text.len()).filter(|&at| text.is_char_boundary(at)).collect();
        for (index, &start) in ends.iter().enumerate() {
            for &end in &ends[index..] {
                let report = report("a", text, |span| {
                    Diagnostic::new(Code::Syntax, span(start..end), "m").label(span(end..end), "L")
                });
                let place = report.sources.place(Span::new(FileId::default(), start..end));
                let shown = render::human(&report, false);
                let line = report.sources[FileId::default()].position(start).line;
                assert!(shown.contains(&format!("\n {line} │")), "{shown}");
                assert!(shown.contains(&format!(" {place} ")) && shown.contains("─ L"), "{shown}");
            }
        }
    }
}
