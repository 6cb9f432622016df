//! Any text that parses: formatting keeps its tree and all that shows, and a second time changes
//! nothing. The formatter itself panics if a token or a comment is not what it was.
#![no_main]

use std::fmt::Debug;

use diagnostics::typography::is_blank;
use diagnostics::{Diagnostic, FileId, Sources};
use parser::format;

type Reader<T> = fn(&str, FileId) -> Result<T, Vec<Diagnostic>>;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut sources = Sources::default();
    let Ok(file) = sources.read("fuzz", bytes) else { return };
    let text = sources[file].text();
    check(text, format::anf, parser::anf::parse);
    check(text, format::shape, parser::shape::parse);
    check(text, format::shy, parser::shy::parse);
});

fn check<T: Debug>(text: &str, format: Reader<String>, parse: Reader<T>) {
    let file = FileId::default();
    let Ok(once) = format(text, file) else { return };
    assert_eq!(format(&once, file).as_ref(), Ok(&once));
    assert_eq!(once.replace(is_blank, ""), text.replace(is_blank, ""));
    let tree = |text| without_places(&format!("{:?}", parse(text, file)));
    assert_eq!(tree(&once), tree(text));
}

fn without_places(tree: &str) -> String {
    let mut parts = tree.split("Span { file: ");
    let first = parts.next().into_iter();
    first.chain(parts.map(|part| part.split_once('}').map_or(part, |(_, rest)| rest))).collect()
}
