use std::fs;

use serde_json::json;

use crate::GOOD;
use crate::cli_support::{Folder, first_code};

const MESSY: &str = "fn main(n: int) -> (r: int) {\nreturn   n ;}";

#[test]
fn a_folder_is_checked_and_then_rewritten() {
    let folder = Folder::with(&[
        ("d/a.anf", MESSY),
        ("d/b.shape", "lemma l:emp|-emp."),
        ("d/c.SHY", "main::skip;skip"),
        ("d/neat.anf", GOOD),
    ]);
    let checked = folder.run("resverify fmt --check d");
    let listed = "d/a.anf:2: not formatted\nd/b.shape:1: not formatted\nd/c.SHY:1: not formatted\n";
    assert_eq!((checked.code, &*checked.out), (1, listed));
    assert_eq!(folder.run("cat d/a.anf").out, MESSY);

    let done = folder.run("ln d/neat.anf same; resverify fmt d && test d/neat.anf -ef same");
    assert_eq!((done.code, done.out + &done.err), (0, String::new()));
    let expected = format!("{GOOD}lemma l: emp |- emp.\nmain :: skip; skip\n{GOOD}");
    assert_eq!(folder.run("cat d/*").out, expected);
    assert_eq!(folder.run("resverify fmt --check d").code, 0);
}

#[test]
fn what_cannot_be_formatted_is_left_alone() {
    let folder = Folder::with(&[("a.anf", "fn  f( {"), ("b.anf", MESSY), ("c.txt", MESSY)]);
    let (code, report) = folder.json("resverify fmt a.anf b.anf c.txt missing.anf");
    let outcomes = report["files"].as_array().unwrap().iter().map(|file| file["outcome"].clone());
    assert_eq!((code, first_code(&report)), (2, "syntax"));
    assert_eq!(
        json!(Vec::from_iter(outcomes)),
        json!(["invalid", "formatted", "invalid", "invalid"])
    );
    assert_eq!(folder.run("cat a.anf b.anf c.txt").out, format!("fn  f( {{{GOOD}{MESSY}"));
    let done = folder.run("resverify fmt - < a.anf");
    assert!(done.code == 2 && done.out.is_empty() && done.err.contains("<stdin>:1:"), "{done:?}");
}

#[test]
fn standard_input_goes_to_standard_output() {
    let folder = Folder::with(&[("a.anf", MESSY)]);
    assert_eq!(folder.run("resverify fmt - < a.anf").out, GOOD);
    assert_eq!(folder.run("resverify fmt --check - < a.anf").code, 1);
    assert_eq!(folder.run("echo 'p::skip' | resverify fmt - --language shy").out, "p :: skip\n");
}

#[test]
fn a_file_stays_saved_as_it_was() {
    let ways: [fn(&str) -> Vec<u8>; 4] = [
        |text| text.replace('\n', "\r\n").into(),
        |text| format!("\u{feff}{text}").into(),
        |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text| text.chars().map(|c| c as u8).collect(),
    ];
    let folder = Folder::with(&[]);
    for saved in ways {
        folder.write("a.anf", saved(&format!("  // café\n{MESSY}")));
        let done = folder
            .run("resverify fmt - < a.anf > b.anf; resverify fmt a.anf && resverify fmt --check .");
        assert_eq!(done.code, 0, "{done:?}");
        for name in ["a.anf", "b.anf"] {
            assert_eq!(fs::read(folder.path(name)).unwrap(), saved(&format!("// café\n{GOOD}")));
        }
    }
}

#[test]
fn an_interrupt_leaves_each_file_old_or_new_and_no_other() {
    let folder = Folder::with(&[]);
    // A signal has to hit a short moment to do harm, so there are several.
    for signal in ["INT", "TERM"].repeat(4) {
        (0..300).for_each(|number| folder.write(&format!("d/{number:03}.anf"), MESSY));
        // Standard input comes last, so the command is still there however fast it is.
        let line = format!(
            "set -m; rm -f never; mkfifo never; \"$BINARY\" fmt d - <> never &
             for _ in {{1..5000}}; do grep -q '^  return' d/005.anf && break; done
             kill -{signal} $!; wait $!; kill -l $?"
        );
        assert_eq!(folder.run(&line).out.trim(), signal);
        let files = fs::read_dir(folder.path("d")).unwrap().map(|it| it.unwrap().path());
        let texts: Vec<_> = files.map(|path| fs::read_to_string(path).unwrap()).collect();
        assert!(texts.len() == 300 && texts.iter().all(|text| text == MESSY || text == GOOD));
    }
}

#[test]
fn the_examples_are_formatted() {
    let examples = concat!(env!("CARGO_MANIFEST_DIR"), "/examples");
    let done = Folder::with(&[]).run(&format!("resverify fmt --check '{examples}'"));
    assert_eq!(done.code, 0, "{done:?}");
}
