//! Files as people save them give the same verdicts and places as clean ones.

use crate::cli_support::Folder;
use serde_json::{Value as Json, json};

/// Each has a fault that comes after a comment, blanks, and whatever strings and primes it can have.
const FAULTY: [(&str, &str); 3] = [
    ("a.anf", "// café\nfn f(n': int) {\n  let s = \"a\"; assert n' - 1 > len([s]);\n}\n"),
    ("a.shape", "// café\ns { struct c : (+,sf) ptr(c) -> (- int) -> o. s : (+,sf) ptr(c) -> o. s A o- c A (N). }
s main() {\n  s $s';\n  print \"a\"; $s' := {a}[root a, c a (2 - $n)];\n  return $s'\n}\n"),
    ("a.shy", "// café\nglobals x';\nmain :: x' := new\nproperty p: G {!x'};\n"),
];

type Form = fn(&str) -> Vec<u8>;

const FORMS: [(&str, Form); 12] = [
    ("mark", |text| format!("\u{feff}{text}").into()),
    ("two marks", |text| format!("\u{feff}\u{feff}{text}").into()),
    ("UTF-16", |text| utf16(&format!("\u{feff}{}", text.replace('\n', "\r\n")), u16::to_le_bytes)),
    ("bare UTF-16", |text| utf16(text, u16::to_be_bytes)),
    ("CR", |text| text.replace('\n', "\r").into()),
    ("tabs", |text| text.replace(' ', "\t").trim_end().into()),
    ("non-breaking spaces", |text| text.replace(' ', "\u{a0}").into()),
    ("thin spaces", |text| text.replace(' ', "\u{2009}").into()),
    ("zero-width spaces", |text| text.replace(' ', "\u{200b} \u{2060}").into()),
    ("curly quotes", |text| curled(text).into()),
    ("primes and minus signs", |text| text.replace('\'', "’").replace(" - ", " − ").into()),
    ("Windows-1252", |text| {
        let byte = |c| match c {
            '“' => 0x93,
            '”' => 0x94,
            ' ' => 0xA0,
            _ => c as u8,
        };
        curled(text).chars().map(byte).collect()
    }),
];

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

fn curled(text: &str) -> String {
    let mut quotes = ['“', '”'].into_iter().cycle();
    text.chars().filter_map(|c| if c == '"' { quotes.next() } else { Some(c) }).collect()
}

/// The exit code, and the code, line and column of each diagnostic.
fn outcome(name: &str, bytes: &[u8]) -> (i32, Vec<Json>) {
    let folder = Folder::with(&[]);
    folder.write(name, bytes);
    let (status, report) = folder.json(&format!("resverify {name}"));
    let all = report["files"][0]["diagnostics"].as_array().expect("diagnostics").iter();
    (status, all.map(|it| json!([it["code"], it["line"], it["column"]])).collect())
}

#[test]
fn programs_fail_in_the_same_place() {
    for (name, text) in FAULTY {
        let clean = outcome(name, text.as_bytes());
        assert!(clean.1[0][0] != "syntax" && clean.1[0][1].as_u64() > Some(2), "{name}: {clean:?}");
        for (form, save) in FORMS {
            assert_eq!(outcome(name, &save(text)), clean, "{name} with {form}");
        }
    }
}

#[test]
fn strings_keep_what_they_hold() {
    let same = |a: &str, b: &str| {
        outcome("a.anf", format!("lemma l() ensures {a} == {b};").as_bytes()).0 == 0
    };
    assert!(same("\"“’\u{a0}\u{200b}”\"", r#""\u{201c}\u{2019}\u{a0}\u{200b}\u{201d}""#));
    assert!(same(r"„say \“it’s\”“", r#""say \"it’s\"""#));
    assert!(!same("\"a\u{a0}b\"", "\"a b\""));
}

#[test]
fn what_is_ambiguous_has_its_cause_named() {
    let cases: [(&str, &[u8], &str); 7] = [
        ("a.anf", "fn f(a\u{200b}b: int) {}".as_bytes(), "invisible"),
        ("a.shape", "int ma\u{ad}in() {}".as_bytes(), "invisible"),
        ("a.shy", "main :\u{200b}: skip".as_bytes(), "invisible"),
        ("a.anf", "fn f() { let s = \"a”; }".as_bytes(), "curly quote"),
        ("a.anf", b"fn f() { let s = \"caf\xe9\"; }", "Windows-1252"),
        ("a.shy", b"globals caf\xe9; main :: skip", "Windows-1252"),
        ("a.anf", b"fn first_in_one_encoding() {}\nf\0n\0", "UTF-16"),
    ];
    for (name, bytes, cause) in cases {
        let folder = Folder::with(&[]);
        folder.write(name, bytes);
        let done = folder.run(&format!("resverify {name}"));
        assert!(done.code == 2 && done.out.contains(cause), "{done:?}");
    }
}

const ASKS: &str = "extern fn roll() -> (n: int);
fn main(name: str) -> (short: int, n: int) {
  let (m, denied) = enable(init(), {fromstr(name): 3});
  consume(m);
  return (count(denied, fromstr(name)), roll());
}";

#[test]
fn policies_grant_the_same() {
    let policy = "# café\ndefault = \"deny\"\n[[quota]]\npattern = \"sms\"\ntotal = 2\n";
    let folder = Folder::with(&[("a.anf", ASKS)]);
    for (form, save) in FORMS {
        folder.write("policy.toml", save(policy));
        let done = folder.run(r#"resverify run a.anf --args '["sms"]' --policy policy.toml"#);
        assert!(done.out.contains("short = 1"), "{form}: {done:?}");
    }
}

#[test]
fn hosts_answer_the_same() {
    let folder = Folder::with(&[("a.anf", ASKS)]);
    let run = || folder.run(r#"resverify run a.anf --args '["sms"]' --host host.json"#);
    for (form, save) in FORMS {
        folder.write("host.json", save("{\n  \"roll\": [4, 5]\n}\n"));
        let done = run();
        assert!(done.out.contains("n = 4"), "{form}: {done:?}");
    }
    for (text, cause) in [
        ("// mine\n{}", "no comments"),
        ("```json\n{}\n```", "Markdown"),
        ("{'roll': [1]}", "quotes"),
        ("{\"roll\": [−1]}", "minus"),
        ("{\"roll\": [NaN]}", "a word"),
        ("\n", "empty"),
    ] {
        folder.write("host.json", text);
        let done = run();
        assert!(done.code == 2 && (done.out + &done.err).contains(cause), "{text}");
    }
}
