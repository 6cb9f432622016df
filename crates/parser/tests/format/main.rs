//! The formatter, on every program in the repository however it is spaced and commented.

use std::fs;
use std::path::{Path, PathBuf};

use diagnostics::{Code, Diagnostic, FileId};
use fastrand::Rng;
use resverify_parser::format;

type Formatter = fn(&str, FileId) -> Result<String, Vec<Diagnostic>>;

struct Program {
    path: PathBuf,
    text: String,
    formatter: Formatter,
}

impl Program {
    fn format(&self, text: &str) -> String {
        let formatted = (self.formatter)(text, FileId::default());
        formatted.unwrap_or_else(|errors| panic!("{:?}: {errors:?}\n{text}", self.path))
    }
}

/// Those that parse, under these folders of the repository.
fn programs(folders: &[&str]) -> Vec<Program> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
    let mut waiting: Vec<_> = folders.iter().map(|folder| root.join(folder)).collect();
    let mut found = Vec::new();
    while let Some(path) = waiting.pop() {
        let formatter: Formatter = match path.extension().and_then(|it| it.to_str()) {
            Some("anf") => format::anf,
            Some("shape") => format::shape,
            Some("shy") => format::shy,
            _ if path.ends_with("target") => continue,
            _ => {
                waiting
                    .extend(fs::read_dir(path).into_iter().flatten().flatten().map(|it| it.path()));
                continue;
            }
        };
        let text = fs::read_to_string(&path).unwrap_or_default();
        if formatter(&text, FileId::default()).is_ok() {
            found.push(Program { path, text, formatter });
        }
    }
    found.sort_by(|a, b| a.path.cmp(&b.path));
    assert!(found.len() >= 3);
    found
}

/// Runs of text without comments, between any two of which white space means nothing.
fn pieces(mut text: &str) -> Vec<&str> {
    let is_lone = |c: char| "()[]{},;".contains(c);
    let mut found = Vec::new();
    while let Some(first) = text.chars().next() {
        let length = match first {
            _ if text.starts_with("//") => text.find('\n').unwrap_or(text.len()),
            _ if text.starts_with("/*") => {
                let is_whole = |end: &usize| {
                    text[..*end].matches("/*").count() == text[..*end].matches("*/").count()
                };
                text.match_indices("*/").map(|(at, _)| at + 2).find(is_whole).unwrap_or(text.len())
            }
            _ if first.is_whitespace() || is_lone(first) => first.len_utf8(),
            '"' => {
                let mut is_escaped = true;
                let ends = |c| {
                    let was_escaped = is_escaped;
                    is_escaped = c == '\\' && !was_escaped;
                    c == '"' && !was_escaped
                };
                text.find(ends).map_or(text.len(), |at| at + 1)
            }
            _ => text
                .find(|c: char| c.is_whitespace() || is_lone(c) || c == '"')
                .unwrap_or(text.len()),
        };
        let piece;
        (piece, text) = text.split_at(length);
        if !(first.is_whitespace() || piece.starts_with("//") || piece.starts_with("/*")) {
            found.push(piece);
        }
    }
    found
}

fn joined(pieces: &[&str], mut gap: impl FnMut() -> String) -> String {
    pieces.iter().map(|piece| gap() + piece).collect::<String>() + &gap()
}

fn ink(text: &str) -> String {
    text.split_whitespace().collect()
}

#[test]
fn spacing_makes_no_difference_and_comments_stay() {
    const SPACES: [&str; 6] = [" ", "   ", "\t", "\n", " \r\n\t", "\u{a0}"];
    const COMMENTS: [&str; 8] = [
        " // # /* \n",
        "\n// #\n",
        "\n\n\n// #\n\n",
        " /* # */ ",
        " /* # */\n",
        "\n/* # /* // */ */",
        " /* #\n   more */ ",
        "\n\n",
    ];
    let seed = std::env::var("SEED").map_or(1, |seed| seed.parse().expect("a number"));
    let mut rng = Rng::with_seed(seed);
    for program in programs(&["examples", "tests", "crates"]) {
        let once = program.format(&program.text);
        assert_eq!(ink(&once), ink(&program.text));
        assert_eq!(program.format(&once), once);

        let pieces = pieces(&program.text);
        let respaced = joined(&pieces, || SPACES[rng.usize(..SPACES.len())].into());
        assert_eq!(program.format(&respaced), program.format(&pieces.join(" ")));

        let rarity = rng.usize(1..20);
        let commented =
            joined(&pieces, || match COMMENTS.get(rng.usize(..rarity * COMMENTS.len())) {
                Some(comment) => comment.replace('#', &rng.u32(..).to_string()),
                None => " ".into(),
            });
        let once = program.format(&commented);
        assert_eq!(ink(&once), ink(&commented));
        assert_eq!(program.format(&once), once, "{commented}");
        assert!(!once.contains("\n\n\n") && !once.contains(" \n") && !once.starts_with('\n'));
    }
}

#[test]
fn the_style_comes_back_from_one_line() {
    let lines = |text: &str| text.replace("\n\n", "\n");
    for program in programs(&["crates/parser/tests/format/styled"]) {
        assert_eq!(program.format(&program.text), program.text);
        let squashed = program.format(&pieces(&program.text).join(" "));
        assert_eq!(lines(&squashed), lines(&program.text));
    }
}

fn anf(text: &str) -> String {
    format::anf(text, FileId::default()).expect("a program")
}

#[test]
fn comments_keep_their_lines() {
    let text = "\n\n/* top */ // of file  \n\n\n// f\nfn f(/* no */){// opens\n\n// first\n\
        g(1,/* two */2);  // after\n\n\n  /* before */ g(3, // three\n4);\n// last\n\n}\n// g\nfn g(){\n// none\n}// end";
    let expected = "\
/* top */ // of file

// f
fn f(/* no */) { // opens
  // first
  g(1, /* two */ 2); // after

  /* before */ g(
    3, // three
    4
  );
  // last
}

// g
fn g() {
  // none
} // end
";
    assert_eq!(anf(text), expected);
    assert_eq!(anf(" \n"), "");
    assert_eq!(anf("// only"), "// only\n");
}

#[test]
fn a_syntax_error_is_reported() {
    for formatter in [format::anf, format::shape, format::shy] {
        let errors = formatter("\n  ) x", FileId::default()).expect_err("no program");
        assert_eq!((errors[0].code, errors[0].span.map(|it| it.start)), (Code::Syntax, Some(3)));
    }
}

#[test]
fn the_deepest_programs_stay_small() {
    let nested = |start: &str, open: &str, inside: &str, close: &str, end: &str, depth| {
        [start, &open.repeat(depth), inside, &close.repeat(depth), end].concat()
    };
    let cases: [(Formatter, String); 5] = [
        (format::anf, nested("fn f() {", "if c { g(); ", "", "}", "}", 1000)),
        (
            format::anf,
            nested("f :: \\ ", "if c then ", "ret ()", " else ret ()", ": () -> ()", 4000),
        ),
        (format::anf, nested("axiom a: ", "forall x: int :: ", "true", "", ";", 2000)),
        (format::shape, nested("s f() {", "while 0 < 1 do ", "skip", "", "; return $s }", 1000)),
        (format::shy, nested("main :: ", "(skip; ", "skip", " + skip)", "", 1000)),
    ];
    let check = move || {
        for (formatter, text) in cases {
            let formatted = formatter(&text, FileId::default()).expect("a program");
            assert!(formatted.lines().all(|line| line.len() - line.trim_start().len() <= 80));
            assert_eq!(ink(&formatted), ink(&text));
        }
    };
    let worker =
        std::thread::Builder::new().stack_size(resverify_parser::limits::STACK_BYTES).spawn(check);
    worker.expect("a thread").join().expect("no panic");
}
