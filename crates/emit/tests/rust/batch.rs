//! Many files that one call of rustc compiles.

use std::fs::{self, File};
use std::process::Command;

use tempfile::TempDir;

pub struct Batch(TempDir);

impl Batch {
    pub fn new() -> Self {
        Self(tempfile::tempdir().expect("a folder"))
    }

    pub fn add(&self, name: &str, text: &str) {
        fs::write(self.0.path().join(name), text).expect("room for a file");
    }

    /// What rustc says against the file `root`, if anything.
    pub fn rustc(&self, root: &str, flags: &str) -> Result<(), String> {
        let mut rustc = Command::new(std::env::var_os("RUSTC").unwrap_or("rustc".into()));
        rustc.current_dir(self.0.path()).args([root, "-D", "warnings"]).args(flags.split(' '));
        let output = rustc.output().expect("rustc");
        let said = String::from_utf8_lossy(&output.stderr).into_owned();
        if output.status.success() && said.is_empty() { Ok(()) } else { Err(said) }
    }

    /// Compiles `main.rs`, and gives what it prints for `input`.
    pub fn run(&self, flags: &str, input: &str) -> String {
        self.rustc("main.rs", &format!("{flags} -o program"))
            .unwrap_or_else(|said| panic!("{said}"));
        self.add("input", input);
        let input = File::open(self.0.path().join("input")).expect("the input");
        let output = Command::new(self.0.path().join("program")).stdin(input).output();
        let output = output.expect("the program");
        let [out, err] =
            [output.stdout, output.stderr].map(|it| String::from_utf8_lossy(&it).into_owned());
        let last: Vec<_> = out.lines().rev().take(60).collect();
        assert!(
            output.status.success(),
            "{err}\n{}",
            last.into_iter().rev().collect::<Vec<_>>().join("\n")
        );
        out
    }
}
