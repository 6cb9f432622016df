//! Seeded edits, after which the server must show what `resverify check` finds in the same text.

use fastrand::Rng;
use serde_json::{Value as Json, json};

use crate::editor::{Editor, list};

const ANF: &str = "\
spec fn fee(n: int) -> int = n + 1;
axiom known: forall n: int :: n < n + 1;
fn pay(m: mgr, c: res, n: int) -> (rest: mgr)
  requires n >= 0 && count(m, c) >= fee(n)
  ensures count(rest, c) >= 1
{
  let (left, part) = split(m, {c: n}); /* é😀 */ consume(assertAtLeast(part, {c: n}));
  return left;
}
fn steps(n: int) -> (k: int) {
  var i = 0;
  while i < n { i = i + 1; }
  return i;
}
fn main(c: res) {
  let (m, denied) = enable(init(), {c: 3});
  if denied == {} { consume(pay(m, c, 2)); } else { consume(m); }
  let share = 6 / (steps(1) - 2);
}
";

const SHAPE: &str = "\
pile {
  struct plate : (+,sf) ptr(plate) -> (- int, (-,sf) ptr(plate)) -> o.
  pile : (+,sf) ptr(plate) -> o.
  pile P o- (P = 0); (plate P (Size, Below), Size >= 1, pile Below).
}
pile main() { /* é😀 */ pile $p;
  $p := {new}[root new, plate new (2, 0), pile 0];
  if $p:[root top, plate top (size, below), size >= 1, pile below]
  then { free top; $p := [root below, pile below] };
  return $p;
}
";

const SHY: &str = "\
globals a, b; fields next;
main :: a := new; /* é😀 */ b := new; a.next := b; b := nil; a := nil
property linked: G {!a + next*.nil};
property ends: F G {!a};
";

/// Most keep the text a program, so that the provers have something new to say.
const SWAPS: &[[&str; 2]] = &[
    ["1", "2"],
    ["0", "1"],
    ["2", "0"],
    ["3", "2"],
    [">=", "<"],
    [" + ", " - "],
    ["\n", "\n\n"],
    ["\n", "\r\n"],
    ["free top;", "skip;"],
    [":= new", ":= nil"],
    ["!a", "!b"],
    [" := b", " := a"],
];

/// Gives the place of the new text, and the old one.
fn edit(editor: &mut Editor, name: &str, rng: &mut Rng) -> (std::ops::Range<usize>, String) {
    let text = editor.text(name).to_owned();
    let is_position = |&at: &usize| text.is_char_boundary(at) && !text[..at].ends_with('\r');
    let (range, new) = loop {
        let [old, new] = SWAPS[rng.usize(..SWAPS.len())];
        let at = rng.usize(..text.len());
        let chosen = match rng.u8(..8) {
            0 => Some((at..text.len().min(at + rng.usize(..4)), ["", "😀", ";", "x"][at % 4])),
            _ => text
                .get(at..)
                .and_then(|rest| rest.find(old))
                .map(|skip| (at + skip..at + skip + old.len(), new)),
        };
        match chosen {
            Some((range, new)) if [range.start, range.end].iter().all(is_position) => {
                break (range, new);
            }
            _ => {}
        }
    };
    editor.splice(name, range.clone(), new);
    (range.start..range.start + new.len(), text[range].into())
}

/// Compares with a fresh process, which has only the text.
fn assert_as_on_the_command_line(editor: &mut Editor, name: &str) -> String {
    let shown = editor.diagnostics(name);
    let (text, path) = (editor.text(name).to_owned(), editor.path(name).display().to_string());
    editor.save(name, &text);
    let report: Json =
        serde_json::from_str(&editor.command(&["--format=json", &path])).expect("a report");
    let expected = list(&report["files"][0]["diagnostics"]);
    assert_eq!(shown.len(), expected.len(), "{text}\n{shown:#?}\n{report:#}");
    assert_eq!(editor.status(name)["status"], report["verdict"]);

    let position = |line: &Json, column: &Json| {
        let [line, column] = [line, column].map(|it| it.as_u64().expect("a place") as usize - 1);
        let before = text.split('\n').nth(line).expect("a line").chars().take(column);
        json!({ "line": line, "character": before.map(char::len_utf16).sum::<usize>() })
    };
    for (shown, it) in shown.iter().zip(expected) {
        let start = position(&it["line"], &it["column"]);
        let range = json!({ "start": start, "end": position(&it["end_line"], &it["end_column"]) });
        assert_eq!((&shown["code"], &shown["range"]), (&it["code"], &range), "{text}");
        let values = it["counterexample"]["values"].as_array().into_iter().flatten();
        let values = values.map(|it| format!("{} = {}", string(&it["name"]), string(&it["value"])));
        let texts = [&it["message"], &it["hint"], &it["counterexample"]["command"]];
        for part in texts.into_iter().chain(list(&it["notes"])).map(string).chain(values) {
            assert!(string(&shown["message"]).contains(&part), "{part}\n{shown}\n{text}");
        }
    }
    string(&report["verdict"])
}

fn string(json: &Json) -> String {
    json.as_str().unwrap_or_default().into()
}

fn campaign(name: &str, text: &str) {
    let number = |name, default| std::env::var(name).map_or(default, |it| it.parse().expect(name));
    let mut rng = Rng::with_seed(number("SEED", 1));
    let mut editor = Editor::new();
    editor.open(name, text);
    let mut verdicts = vec![assert_as_on_the_command_line(&mut editor, name)];
    for _ in 0..number("EDITS", 16) {
        // A burst, with requests in between, so that checks are overtaken at all stages.
        let mut burst = Vec::new();
        for _ in 0..rng.usize(1..=3) {
            burst.push(edit(&mut editor, name, &mut rng));
            let position = json!({ "line": rng.u8(..20), "character": rng.u8(..40) });
            editor.result("definition", name, json!({ "position": position }));
            editor.result("documentSymbol", name, json!({}));
        }
        verdicts.push(assert_as_on_the_command_line(&mut editor, name));
        if verdicts.last().is_some_and(|it| it == "invalid") || rng.bool() {
            burst.into_iter().rev().for_each(|(range, old)| editor.splice(name, range, &old));
        }
    }
    for verdict in ["verified", "failed", "invalid"] {
        assert!(verdicts.iter().any(|it| it == verdict), "{verdicts:?}");
    }
    let versions = editor.published(name).filter_map(|it| it["version"].as_u64());
    assert!(versions.collect::<Vec<_>>().is_sorted_by(|a, b| a < b));
}

#[test]
fn of_anf() {
    campaign("a.anf", ANF);
}

#[test]
fn of_shape() {
    campaign("a.shape", SHAPE);
}

#[test]
fn of_shy() {
    campaign("a.shy", SHY);
}
