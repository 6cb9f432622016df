//! Document symbols.

use serde_json::{Value as Json, json};

use crate::editor::{Editor, list, programs};

/// Each symbol's name, kind and text, with its members after it.
fn flattened(editor: &Editor, name: &str, symbols: &Json) -> Vec<String> {
    let lines = |it: &Json| {
        assert_eq!(editor.quote(name, &it["selectionRange"]), it["name"]);
        let own = format!("{} {}", it["kind"], editor.quote(name, &it["range"]));
        [own].into_iter().chain(flattened(editor, name, &it["children"]))
    };
    list(symbols).iter().flat_map(lines).collect()
}

/// The file is made of `items`, each with its kind, and has the `members` after its last item.
#[track_caller]
fn check(name: &str, items: &[&str], members: &[&str]) {
    let text =
        items.iter().map(|it| format!("// fn }} ;\n{}\n", it.split_once(' ').expect("a kind").1));
    let mut editor = Editor::new();
    editor.open(name, &text.collect::<String>());
    let symbols = editor.result("documentSymbol", name, json!({}));
    assert_eq!(flattened(&editor, name, &symbols), [items, members].concat());
}

#[test]
fn each_item_and_member_has_its_whole_text() {
    let members = [
        "24 effects go",
        "8 private field n: int",
        "9 new() {}",
        "6 pub fn m() { \\ if 1 then ret () else ret () }",
        "6 fn host() /* ; */;",
        "6 scoped fn s() { enter {} finally { \"}\"; } }",
        "6 scoped fn t() {}",
    ];
    let [effects, field, rest @ ..] = members.map(|it| it.split_once(' ').expect("a kind").1);
    let class = format!("5 class C {{ {effects}; {field}; {} // }}\n}}", rest.join("\n"));
    let items = [
        "12 pub fn f(s: str) requires s != \"{\" { }",
        "12 extern fn g() ensures true;",
        "12 h :: \\ ret () : () -> () requires true",
        "12 pub i :: \\ ... : (a: int) -> ()",
        "12 spec fn j() -> str = \";\";",
        "12 lemma k() ensures true;",
        "14 axiom l: true;",
        &class,
    ];
    check("a.anf", &items, &members);

    let members = ["23 struct c : (+,sf) ptr(c) -> o.", "11 l : (+,sf) ptr(c) -> o."];
    let signature = format!("2 l {{ {} {} l P o- P = 0. }}", &members[0][3..], &members[1][3..]);
    let function = "12 l f(l $a) { if 1 = 1 then { print \"}\" }; return $a; }";
    check("a.shape", &[function, "14 lemma m: l A |- l A.", &signature], &members);
    check(
        "a.shy",
        &["12 main :: (skip + skip)", "12 p(a) :: return a", "7 property q: true;"],
        &[],
    );
}

#[test]
fn an_editor_without_trees_gets_a_list() {
    let mut editor = Editor::with(&[], json!({}));
    editor.open("a.anf", "class C { fn m(); }");
    let symbols = editor.result("documentSymbol", "a.anf", json!({}));
    assert_eq!((&symbols[1]["name"], &symbols[1]["containerName"]), (&json!("m"), &json!("C")));
    assert_eq!(editor.quote("a.anf", &symbols[1]["location"]["range"]), "fn m();");
}

/// Editors refuse symbols that overlap, or that do not hold their names and members.
fn assert_nested(symbols: &Json, around: [(u64, u64); 2]) {
    let point = |it: &Json| {
        (it["line"].as_u64().expect("a number"), it["character"].as_u64().expect("a number"))
    };
    let ends = |range: &Json| [point(&range["start"]), point(&range["end"])];
    let mut points = vec![around[0]];
    for symbol in list(symbols) {
        let ([start, end], [from, to]) = (ends(&symbol["range"]), ends(&symbol["selectionRange"]));
        points.extend([start, from, to, end]);
        assert_nested(&symbol["children"], [to, end]);
    }
    points.push(around[1]);
    assert!(points.is_sorted(), "{symbols}");
}

#[test]
fn the_symbols_of_every_example_nest() {
    // With no budget, so that the proofs that opening starts cost little.
    let mut editor = Editor::with(&["--timeout", "0.001"], crate::editor::capabilities());
    for (path, text) in programs("examples") {
        let name = path.display().to_string();
        editor.open(&name, &text);
        let symbols = editor.result("documentSymbol", &name, json!({}));
        assert!(!list(&symbols).is_empty(), "{name}");
        assert_nested(&symbols, [(0, 0), (u64::MAX, 0)]);
        editor.close(&name);
    }
}
