//! `.shy` files through the command line.

mod cli_support;

use std::fs;

use cli_support::{Folder, first_code};
use serde_json::json;

const RING: &str = "globals g;
fields next;
main :: g := new;
        g.next := g; spin(g)
spin(a) :: spin(a)
property ends: F G {next*.nil};
property starts: {!g};
";

fn page(folder: &Folder) -> String {
    fs::read_to_string(folder.path("page.html")).expect("a page")
}

#[test]
fn a_violation_is_a_stem_and_a_loop() {
    let folder = Folder::with(&[("ring.shy", RING)]);
    let (code, report) = folder.json("resverify ring.shy");
    let file = &report["files"][0];
    let items =
        json!([{"name": "ends", "verdict": "failed"}, {"name": "starts", "verdict": "verified"}]);
    assert_eq!((code, first_code(&report), &file["items"]), (1, "temporal", &items));
    let found = &file["diagnostics"][0]["counterexample"];
    assert_eq!(found["confirmed"], true);
    let last = json!({
        "part": "loop", "position": 5, "line": 5, "column": 12, "end_line": 5, "end_column": 19,
        "statement": "spin(a)", "procedure": "spin", "depth": 3, "variables": { "g": 1, "a": 1 },
        "objects": [{ "id": 1, "fields": { "next": 1 } }],
        "atoms": [{ "atom": "{next*.nil}", "holds": false }],
    });
    assert_eq!(found["steps"].as_array().unwrap().last(), Some(&last));

    let human = folder.run("resverify ring.shy").out;
    assert!(human.contains("stem 2   line 4: g.next := g  heap = {g: #1, #1.next: #1}"), "{human}");
    assert!(
        human.contains("loop 5   line 5: spin(a)") && human.contains("never return"),
        "{human}"
    );
    let again = folder.run("resverify ring.shy");
    assert_eq!((again.out, again.err), (human, String::new()));
}

#[test]
fn long_runs_are_abridged() {
    let text =
        format!("globals g; main :: {}g := new property p: G {{!g}};", "skip;\n".repeat(2999));
    let folder = Folder::with(&[("long.shy", &text)]);
    let human = folder.run("resverify long.shy").out;
    assert!(human.lines().count() < 50 && human.contains("2977 steps"), "{human}");
    let (_, report) = folder.json("resverify long.shy");
    let steps = report["files"][0]["diagnostics"][0]["counterexample"]["steps"].as_array().unwrap();
    assert_eq!((steps.len(), &steps[1000]["position"]), (1001, &json!(3000)));
}

#[test]
fn the_bound_and_the_timeout_are_honoured() {
    let folder = Folder::with(&[("two.shy", "globals g, h; main :: g := new; h := new")]);
    assert_eq!(folder.run("resverify two.shy --bound 2").code, 0);
    let (code, report) = folder.json("resverify two.shy --bound 1");
    assert_eq!((code, first_code(&report)), (3, "bound-exceeded"));
    let (code, report) = folder.json("resverify two.shy --timeout 0.000000001");
    assert_eq!((code, first_code(&report)), (3, "undecided"));
}

#[test]
fn one_page_holds_the_runs_of_all_files() {
    let folder = Folder::with(&[("a.shy", RING), ("b.shy", "fields f; p(z) :: z.f := z")]);
    assert_eq!(folder.run("resverify a.shy b.shy --draw page.html").code, 1);
    assert!(page(&folder).contains("breaks the property `ends`"));
    assert!(page(&folder).contains("writes to a field of nil"));

    folder.write("a.shy", "main :: skip");
    assert_eq!(folder.run("resverify a.shy --draw page.html").code, 0);
    assert!(page(&folder).contains(r#""verdict":"verified","lines":[],"runs":[]"#));
}

#[test]
fn the_page_keeps_text_as_text() {
    let text = format!("// </script><!-- <b>bold</b> \u{1b}[2J \u{202e} {{data}}\n{RING}");
    let folder = Folder::with(&[("<b>.shy", &text)]);
    assert_eq!(folder.run("resverify '<b>.shy' --draw page.html").code, 1);
    let page = page(&folder);
    assert_eq!(page.matches("</script>").count(), 2);
    assert!(["<b>", "<!--", "\u{1b}", "\u{202e}"].iter().all(|it| !page.contains(it)));
    assert!(page.contains(r"\u003cb>bold") && page.contains("{data}"));
}

#[test]
fn the_page_never_replaces_a_program() {
    let folder = Folder::with(&[("a.shy", RING), ("b.shy", RING), ("text", RING)]);
    folder.run("ln -s a.shy link.html; ln -s text c.shy");
    for line in [
        "a.shy --draw ./a.shy",
        "a.shy b.shy --draw b.shy",
        "a.shy --draw link.html",
        "c.shy --draw text",
        "a.shy --draw missing/page.html",
    ] {
        let done = folder.run(&format!("resverify {line}"));
        assert!(done.code == 2 && done.out.contains("error[io]"), "{done:#?}");
    }
    for name in ["a.shy", "b.shy", "text"] {
        assert_eq!(fs::read_to_string(folder.path(name)).unwrap(), RING);
    }
}
