//! The command that shows a counterexample's run.

use serde_json::Value as Json;

use crate::escape::shell_word;
use crate::{Counterexample, STANDARD_INPUT, printable_json};

pub fn command(path: &str, counterexample: &Counterexample) -> Option<String> {
    let replay = counterexample.replay.as_ref()?;
    let file = match path {
        STANDARD_INPUT => "-".to_owned(),
        _ if path.starts_with('-') => shell_word(&format!("./{path}")),
        _ => shell_word(path),
    };
    let mut command = format!("resverify run {file} --entry {}", shell_word(&replay.entry));
    let mut flag = |name: &str, json: Json| {
        command.push_str(&format!(" --{name} {}", shell_word(&printable_json(&json))));
    };
    flag("args", counterexample.args.clone().into());
    if !replay.host.is_empty() {
        flag("host", replay.host.clone().into());
    }
    if !replay.denials.is_empty() {
        flag("denials", replay.denials.clone().into());
    }
    Some(command)
}
