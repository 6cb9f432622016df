//! `script`, of util-linux, gives the program a terminal.

use crate::cli_support::Folder;
use crate::{BAD, ENDLESS, GOOD};

fn on_terminal(folder: &Folder, variables: &str, flags: &str) -> String {
    let line = format!(
        "unset NO_COLOR; TERM=xterm {variables} script -qc 'stty cols 80; \"$BINARY\" {flags}' /dev/null"
    );
    folder.run(&line).out
}

#[test]
fn no_color_is_heeded_by_every_command() {
    let folder = Folder::with(&[("bad.anf", BAD), ("syntax.anf", "?")]);
    for flags in [
        "bad.anf",
        "run bad.anf --args \"[0]\"",
        "erase syntax.anf",
        "certify syntax.anf -o -",
        "infer syntax.anf",
        "lower syntax.anf",
        "fmt syntax.anf",
        "explain nothing",
        "--help",
        "--no-such-flag",
    ] {
        let has_color = |variables| {
            let shown = on_terminal(&folder, variables, flags);
            shown.split("\x1b[").skip(1).any(|rest| {
                rest.trim_start_matches(|c: char| c.is_ascii_digit() || c == ';').starts_with('m')
            })
        };
        assert!(has_color("") && !has_color("NO_COLOR=1"), "{flags}");
    }
}

#[test]
fn long_work_has_a_bar_on_a_terminal_and_none_in_a_pipe() {
    const ERASE_LINE: &str = "\x1b[2K";
    let folder = Folder::with(&[("a.anf", GOOD), ("b.shy", ENDLESS)]);
    let flags = "a.anf b.shy --timeout 1.5 --format short --color never";
    let shown = on_terminal(&folder, "", flags);
    assert!(shown.contains("] 2/2 b.shy: ") && shown.contains("b.shy: unknown"), "{shown:?}");
    assert!(shown.ends_with(ERASE_LINE), "{shown:?}");
    let piped = folder.run(&format!("TERM=xterm resverify {flags}"));
    assert!(piped.err.is_empty() && !piped.out.contains('\x1b'), "{piped:?}");
}
