//! Drives the binary in a temporary folder.

use std::fs;
use std::path::PathBuf;
use std::process::{Command, Stdio};

use serde_json::Value as Json;

pub struct Folder(tempfile::TempDir);

#[derive(Debug)]
pub struct Done {
    pub code: i32,
    pub out: String,
    pub err: String,
}

impl Folder {
    pub fn with(files: &[(&str, &str)]) -> Self {
        let folder = Self(tempfile::tempdir().expect("a temporary folder"));
        files.iter().for_each(|(name, text)| folder.write(name, text));
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        let path = self.path(name);
        fs::create_dir_all(path.parent().expect("a folder")).expect("a new folder");
        fs::write(path, bytes).expect("a new file");
    }

    /// A shell that runs `line` in this folder, where `resverify` is the binary under test.
    pub fn shell(&self, line: &str) -> Command {
        let mut shell = Command::new("bash");
        shell.arg("-c").arg(format!("resverify() {{ \"$BINARY\" \"$@\"; }}\n{line}"));
        shell.env("BINARY", env!("CARGO_BIN_EXE_resverify")).current_dir(&self.0);
        shell.stdin(Stdio::null());
        shell
    }

    pub fn run(&self, line: &str) -> Done {
        let output = self.shell(line).output().expect("a shell");
        let text = |bytes| String::from_utf8(bytes).expect("text");
        let code = output.status.code().expect("an exit code");
        Done { code, out: text(output.stdout), err: text(output.stderr) }
    }

    /// The exit code and the one object that `line` prints under `--format json`.
    #[track_caller]
    pub fn json(&self, line: &str) -> (i32, Json) {
        let done = self.run(&format!("{line} --format json"));
        (done.code, serde_json::from_str(&done.out).unwrap_or_else(|_| panic!("{done:#?}")))
    }
}

/// The code of the first diagnostic in a report.
pub fn first_code(report: &Json) -> &str {
    report["files"][0]["diagnostics"][0]["code"].as_str().unwrap_or("none")
}
