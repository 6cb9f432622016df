//! The TextMate grammars know the words that the parsers know.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use diagnostics::FileId;
use serde_json::Value as Json;

use crate::editor::list;

type Words = BTreeSet<String>;

fn root(path: impl AsRef<Path>) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

fn read(path: &str) -> Json {
    let text = std::fs::read_to_string(root("editors/vscode").join(path)).expect(path);
    serde_json::from_str(&text).expect(path)
}

/// The alternatives in the first group of each pattern of a rule.
fn highlighted(language: &str, rule: &str) -> Words {
    let grammar = read(&format!("syntaxes/{language}.tmLanguage.json"));
    let words = |pattern: &Json| {
        let (before, group) = pattern["match"].as_str()?.split_once("(?:")?;
        let sign = if before == "#" { "#" } else { "" };
        Some(group.split(')').next()?.split('|').map(|it| format!("{sign}{it}")).collect::<Words>())
    };
    list(&grammar["repository"][rule]["patterns"]).iter().filter_map(words).flatten().collect()
}

/// Every word that stands alone in a string in the parser's source.
fn spelt_in(folder: &Path) -> Words {
    let words = |path: PathBuf| match std::fs::read_to_string(&path) {
        Ok(text) => {
            let is_word = |it: &&str| !it.is_empty() && it.chars().all(char::is_alphabetic);
            text.split('"').filter(is_word).map(String::from).collect()
        }
        Err(_) => spelt_in(&path),
    };
    std::fs::read_dir(folder)
        .expect("a folder")
        .flat_map(|it| words(it.expect("an entry").path()))
        .collect()
}

#[track_caller]
fn check(language: &str, is_name: impl Fn(&str) -> bool) {
    let known = spelt_in(&root("crates/parser/src").join(language));
    let (names, reserved): (Words, Words) = known.into_iter().partition(|word| is_name(word));
    assert_eq!(highlighted(language, "reserved"), reserved);
    let mut contextual = highlighted(language, "contextual");
    // The types of `.shape` are resolved after parsing.
    contextual.retain(|word| !names.contains(word) && word != "int" && word != "set");
    assert_eq!(contextual, Words::new());
}

#[test]
fn reserved_words_are_those_that_cannot_be_names() {
    let file = FileId::default();
    check("anf", parser::anf::is_name);
    check("shape", |it| parser::shape::parse(&format!("lemma {it}: emp |- emp."), file).is_ok());
    check("shy", |it| parser::shy::parse(&format!("globals {it}; main :: skip"), file).is_ok());
}

#[test]
fn built_ins_are_those_of_the_language() {
    let names = anf::Builtin::ALL.iter().map(|builtin| builtin.name()).chain(["len"]);
    let unreserved = names.filter(|name| *name != "null").map(String::from);
    assert_eq!(highlighted("anf", "built-in"), unreserved.collect());
}

#[test]
fn the_extension_names_files_that_exist() {
    let contributes = &read("package.json")["contributes"];
    for (language, grammar) in
        list(&contributes["languages"]).iter().zip(list(&contributes["grammars"]))
    {
        assert_eq!(language["id"], grammar["language"]);
        assert_eq!(read(grammar["path"].as_str().unwrap())["scopeName"], grammar["scopeName"]);
        assert!(read(language["configuration"].as_str().unwrap())["comments"].is_object());
    }
}
