use std::io::{BufRead, BufReader};
use std::process::{Child, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

use crate::cli_support::Folder;
use crate::{BAD, ENDLESS, GOOD};

struct Watching {
    child: Child,
    lines: Receiver<String>,
}

impl Watching {
    fn start(folder: &Folder, flags: &str) -> Self {
        let mut shell = folder.shell(&format!("exec \"$BINARY\" --watch {flags} 2>&1"));
        let mut child = shell.stdout(Stdio::piped()).spawn().expect("a shell");
        let output = BufReader::new(child.stdout.take().expect("a pipe"));
        let (sender, lines) = mpsc::channel();
        std::thread::spawn(move || {
            output.lines().map_while(Result::ok).try_for_each(|it| sender.send(it))
        });
        Self { child, lines }
    }

    /// The lines up to the first that has `text`.
    #[track_caller]
    fn until(&self, text: &str) -> String {
        let mut seen = String::new();
        while let Ok(line) = self.lines.recv_timeout(Duration::from_secs(60)) {
            seen += &format!("{line}\n");
            if line.contains(text) {
                return seen;
            }
        }
        panic!("no `{text}` in:\n{seen}")
    }
}

impl Drop for Watching {
    fn drop(&mut self) {
        _ = self.child.kill();
        _ = self.child.wait();
    }
}

#[test]
fn only_what_changed_in_a_folder_is_checked_again() {
    let folder = Folder::with(&[("d/a.anf", GOOD), ("d/b.anf", GOOD), ("bad", BAD)]);
    let watching = Watching::start(&folder, "d --format short");
    watching.until("watching for changes: 2 verified");

    folder.run("touch d/b.anf; echo x > d/notes; cp bad d/a.tmp; mv d/a.tmp d/a.anf");
    let round = watching.until("1 verified, 1 failed (d/a.anf)");
    assert!(round.contains("d/a.anf:2:10: error[division]") && !round.contains("b.anf"), "{round}");

    folder.write("d/new/deep/c.shy", "main :: skip");
    watching.until("2 verified, 1 failed");
    folder.run("rm d/a.anf");
    assert_eq!(watching.until("watching").trim(), "watching for changes: 2 verified");
    folder.run("rm -r d");
    watching.until("1 invalid (d)");
    folder.write("d/a.anf", GOOD);
    watching.until("watching for changes: 1 verified");
}

#[test]
fn imports_are_followed_even_before_they_exist() {
    let folder = Folder::with(&[("app/main.anf", "import \"../lib/deep/a.anf\";")]);
    let watching = Watching::start(&folder, "app/main.anf --format json");
    watching.until(r#"{"version":1,"verdict":"invalid""#);
    folder.write("lib/deep/a.anf", BAD);
    watching.until(r#"{"version":1,"verdict":"failed""#);
    folder.write("lib/deep/a.anf", GOOD);
    watching.until(r#"{"version":1,"verdict":"verified""#);
}

#[test]
fn a_stale_check_is_dropped_without_a_report() {
    let folder = Folder::with(&[("a.anf", GOOD), ("b.shy", ENDLESS)]);
    let watching = Watching::start(&folder, ". --format short");
    watching.until("a.anf: verified");
    folder.write("b.shy", "main :: skip");
    let round = watching.until("2 verified");
    assert!(!round.contains("unknown"), "{round}");
}
