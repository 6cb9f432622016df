//! Hover and go to definition.

use serde_json::{Value as Json, json};

use crate::editor::Editor;

/// Each row is a place, the place of its definition or none, and its hover.
#[track_caller]
fn check(name: &str, text: &str, rows: &[(&str, &str, &str)]) {
    let mut editor = Editor::new();
    editor.open(name, text);
    for &(place, definition, hover) in rows {
        let expected = if definition.is_empty() { Json::Null } else { editor.at(name, definition) };
        assert_eq!(editor.definition(name, place)["range"]["start"], expected, "{place}");
        let shown = editor.hover(name, place);
        assert_eq!(shown.split("\n  // ").next(), Some(hover), "{place}");
    }
}

#[test]
fn variables_are_scoped_and_typed() {
    let text = "\
spec fn twice(n: int) -> int = 2 * n;
axiom even: forall n: int :: twice(n) % 2 == 0;
fn count_up(n: int, m: mgr) -> (total: int)
  ensures total >= twice(0)
{
  let n = n > 0;
  if n { let n = \"inner\"; n ++ \"!\"; }
  assert n || true;
  var names = [];
  names = names[0 := \"a\"];
  for count in 0..3 { assert count(m, fromstr(\"a\")) >= 0 * count; }
  let (left, _) = (m, unknown);
  consume(left);
  let lost = unknown;
  return len(names);
}
core :: \\ let (a) = id(b) in let (c) = loop (i = a) { leave (i) } in ret (c)
  : (b: res) -> (d: res)
";
    let parameter = "(parameter) n: int";
    check(
        "a.anf",
        text,
        &[
            ("2 * ^n", "twice(^n: int", parameter),
            ("twice(^n) %", "forall ^n", "let n: int"),
            ("= ^n > 0", "count_up(^n", parameter),
            ("if ^n", "let ^n = n", "let n: bool"),
            ("^n ++", "let ^n = \"", "let n: str"),
            ("assert n^ ||", "let ^n = n", "let n: bool"),
            ("ensures ^total", "(^total", "(result) total: int"),
            ("^names = names", "var ^names", "var names: str[]"),
            ("var ^names", "var ^names", "var names: str[]"),
            ("0 * ^count", "for ^count", "for count: int"),
            ("count(^m,", "^m: mgr", "(parameter) m: mgr"),
            ("let ^lost", "let ^lost", "let lost"),
            ("leave (^i)", "loop (^i", "let i: res"),
            ("^twice(0)", "fn ^twice", "spec fn twice(n: int) -> int = 2 * n"),
            ("^core ::", "^core ::", "core :: \\ … : (b: res) -> (d: res)"),
            ("^count(m", "", "// how many of c there are in r\nfn count(r: res{}, c: res) -> int"),
            ("^len(", "", "// the number of elements\nfn len(a: T[]) -> int"),
            ("= ^unknown", "", ""),
            ("\"in^ner", "", ""),
        ],
    );
}

#[test]
fn members_go_by_the_class_of_the_receiver() {
    let text = "\
class File {
  effects read, close;
  field size: int;
  // Reads on.
  //   Twice, if need be.
  fn get() -> (n: int)
    asserts read;
  scoped fn open() permits [read* close] {}
}
class Zip extends File {
  private field inner: File?;
  new(level: int) { this.size = level; }
  fn get() -> (n: int) asserts read;
}
class Other { field size: str; }
fn use_it(f: File, z: Zip?, o: Other) emits f: [read] {
  f.get();
  if z != null { z.get(); z.size; }
  o.size;
  let made: File = new Zip(1);
  scope made.open() {}
}
";
    let get = "// Reads on.\n//   Twice, if need be.\nfn get() -> (n: int)\n  asserts read";
    check(
        "a.anf",
        text,
        &[
            ("f.^get", "fn ^get", get),
            ("z.^get", "^get() -> (n: int) asserts", "fn get() -> (n: int) asserts read"),
            ("z.^size", "field ^size: int", "field size: int"),
            ("o.^size", "field ^size: str", "field size: str"),
            ("made.^open", "fn ^open", "scoped fn open() permits [read* close]"),
            ("if ^z", "^z: Zip", "(parameter) z: Zip?"),
            ("^z.get", "^z: Zip", "(parameter) z: Zip"),
            ("^this", "^new(level", "(parameter) this: Zip"),
            ("extends ^File", "class ^File", "class File"),
            ("inner: ^File", "class ^File", "class File"),
            ("made: ^File", "class ^File", "class File"),
            ("z: ^Zip", "class ^Zip", "class Zip extends File"),
            ("new ^Zip", "class ^Zip", "class Zip extends File"),
            ("^new Zip", "^new(level", "new(level: int)"),
            ("* ^close", "read, ^close", "effects close"),
            ("int) asserts ^read", "effects ^read", "effects read"),
            ("f: [^read", "effects ^read", "effects read"),
            ("emits ^f", "(^f: File", "(parameter) f: File"),
        ],
    );
}

#[test]
fn a_name_in_a_shape_formula_is_declared_where_it_first_stands() {
    let text = "\
pile {
  struct plate : (+,sf) ptr(plate) -> (- int, (-,sf) ptr(plate)) -> o.
  pile : (+,sf) ptr(plate) -> o.
  pile P o- (P = 0); (plate P (Size, Below), pile Below).
}
lemma same: pile Size |- pile Size.
pile put(pile $p, int $size) {
  if $p?[root top, plate top (1, _), pile _] then skip;
  if $p:[root top, pile top] then $p := {new}[root new, plate new ($size, top), pile top];
  return $p;
}
pile main() { pile $p; $p := [root 0]; $p := put($p, 2); return $p; }
";
    let plate = "struct plate : (+,sf) ptr(plate) -> (- int, (-,sf) ptr(plate)) -> o.";
    check(
        "a.shape",
        text,
        &[
            ("plate ^P", "pile ^P o-", "ptr(plate) P"),
            ("pile ^Below", "Size, ^Below", "ptr(plate) Below"),
            ("(^Size", "(^Size", "int Size"),
            ("|- pile ^Size", "same: pile ^Size", "ptr(plate) Size"),
            ("$size, ^top", ":[root ^top", "ptr(plate) top"),
            ("plate ^top", "?[root ^top", "ptr(plate) top"),
            ("plate ^new", "{^new", "ptr(plate) new"),
            ("(^$size, top", "int ^$size", "int $size"),
            ("put(^$p, 2", "pile ^$p;", "pile $p"),
            (":= ^put", "pile ^put", "pile put(pile $p, int $size)"),
            ("^plate top", "struct ^plate", plate),
            ("ptr(^plate)", "struct ^plate", plate),
            ("^pile top", "^pile :", "pile : (+,sf) ptr(plate) -> o."),
            ("^pile main", "^pile {", &text[..text.find("\nlemma").unwrap()]),
        ],
    );
}

#[test]
fn a_parameter_of_a_procedure_is_its_own() {
    let text = "\
globals head; locals x; fields next;
main :: x := new; head := link(x); [x != head] x(x)
link(a) :: a.next := head; return a
x(a) :: if a = nil (skip) else (a := a.next)
property ends: G {!head + next*.nil};
";
    check(
        "a.shy",
        text,
        &[
            ("return ^a", "link(^a", "(parameter) a"),
            (":= ^a.next", "x(^a)", "(parameter) a"),
            ("a.^next :=", "fields ^next", "fields next"),
            ("+ ^next*", "fields ^next", "fields next"),
            ("!^head", "globals ^head", "globals head"),
            ("[^x", "locals ^x", "locals x"),
            ("] ^x(x)", "^x(a)", "x(a) ::"),
            (":= ^link", "^link(a)", "link(a) ::"),
            ("^ends", "^ends", "property ends: G {!head + next*.nil}"),
        ],
    );
}

#[test]
fn a_syntax_error_costs_only_the_names_that_were_edited() {
    let mut editor = Editor::new();
    editor.open("a.anf", "fn first(a: int) { a; }\nfn second(b: str) { b; first(1); }\n");
    editor.status("a.anf");
    editor.replace("a.anf", "b; ", "b;\n\n  let 😀 (");
    assert_eq!(editor.status("a.anf")["status"], "invalid");
    assert_eq!(editor.hover("a.anf", "^b;"), "(parameter) b: str");
    assert_eq!(editor.hover("a.anf", "^first(1"), "fn first(a: int)");
    assert_eq!(editor.hover("a.anf", "l^et"), "");
    editor.replace("a.anf", "first(1", "first(");
    assert_eq!(editor.hover("a.anf", "^a;"), "(parameter) a: int");
    let symbols = editor.result("documentSymbol", "a.anf", json!({}));
    assert!(editor.quote("a.anf", &symbols[1]["range"]).ends_with("first(); }"));
}

#[test]
fn a_file_that_never_parsed_keeps_its_sound_items() {
    let text = "fn a( {\n  \"é😀\";\nfn b(n: int)\n{\n  c();\n}\nfn ? {}\nfn c() {}\n";
    check("a.anf", text, &[("^c();", "fn ^c", "fn c()"), ("fn ^a", "", "")]);
    let text = "globals x;\nmain :: x := ;\np :: x := new\n";
    check("a.shy", text, &[("^x := new", "globals ^x", "globals x")]);
}

#[test]
fn a_comment_cannot_break_out_of_the_markdown() {
    let able = json!({ "textDocument": { "hover": { "contentFormat": ["markdown"] } } });
    let mut editor = Editor::with(&[], able);
    editor.open("a.anf", "// ``` [link](x)\nextern fn f();");
    assert_eq!(editor.hover("a.anf", "^f()"), "````anf\n// ``` [link](x)\nextern fn f()\n````");
}
