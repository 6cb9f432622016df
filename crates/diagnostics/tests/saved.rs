//! Files as people save them.

use resverify_diagnostics::typography::{Notation, plain};
use resverify_diagnostics::{Code, Sources, insert, saved_like};

fn read(name: &str, bytes: &[u8]) -> Result<String, String> {
    let mut sources = Sources::default();
    match sources.read(name, bytes) {
        Ok(file) => Ok(sources[file].text().into()),
        Err(fault) => {
            assert_eq!(fault.code, Code::Encoding);
            Err(format!("{} {}", sources.place(fault.span.expect("a place")), fault.message))
        }
    }
}

/// `text` in each encoding, with and without a mark, and with each line break.
fn forms(text: &str) -> Vec<Vec<u8>> {
    let mut forms = Vec::new();
    for line_break in ["\n", "\r\n", "\r"] {
        for mark in ["", "\u{feff}"] {
            let text = format!("{mark}{}", text.replace('\n', line_break));
            forms.push(text.encode_utf16().flat_map(u16::to_le_bytes).collect());
            forms.push(text.encode_utf16().flat_map(u16::to_be_bytes).collect());
            forms.push(text.into_bytes());
        }
    }
    forms
}

#[test]
fn every_form_is_read_and_written_back_in_its_own_way() {
    let (before, after) = ("λ 𝔸 = 一;\n// ∀ é\nend", "λ 𝔸 = 一;\n≤ new\n// ∀ é\nend");
    let new = [(before.find("\n//").unwrap(), "\n≤ new".to_owned())];
    for (old, wanted) in forms(before).into_iter().zip(forms(after)) {
        assert_eq!(read("a.anf", &old).as_deref(), Ok(before), "{old:?}");
        assert_eq!(saved_like(&old, after), wanted);
        assert_eq!(insert(&old, &new), wanted);
    }
}

#[test]
fn a_code_page_is_guessed_where_it_cannot_matter() {
    let cases: [(&str, &[u8], &str); 5] = [
        ("a.anf", b"// caf\xe9 \x80\nx", "// café €\nx"),
        ("a.shy", b"/* /* */ \"\xe9 */ x", "/* /* */ \"é */ x"),
        ("a.anf", b"m' \"\\\\\" // \xe9.", "m' \"\\\\\" // é."),
        ("a.anf", b"let\xa0x = \x93a\x94;", "let\u{a0}x = “a”;"),
        ("a.toml", b"a = '\\' # \xe9.", "a = '\\' # é."),
    ];
    for (name, bytes, text) in cases {
        assert_eq!(read(name, bytes).as_deref(), Ok(text));
        assert_eq!(saved_like(bytes, text), bytes);
    }
}

#[test]
fn in_a_name_or_a_string_the_cause_is_named() {
    let cases: [(&str, &[u8], &str); 6] = [
        ("a.anf", b"// \xe9\ncaf\xe9;", "a.anf:2:4 the byte 0xE9"),
        ("a.anf", b"\"\\\" // \xe9\"", "a.anf:1:8 the byte 0xE9"),
        ("a.anf", b"\x93/* \xa0\x94", "a.anf:1:5 the byte 0xA0"),
        ("a.anf", b"/* */ m\x92;", "a.anf:1:8 the byte 0x92"),
        ("a.anf", b"#f\xe9;", "a.anf:1:3 the byte 0xE9"),
        ("a.toml", b"a = '# \xe9'", "a.toml:1:8 the byte 0xE9"),
    ];
    for (name, bytes, start) in cases {
        let fault = read(name, bytes).unwrap_err();
        assert!(fault.starts_with(start) && fault.contains("Windows-1252"), "{fault}");
    }
}

#[test]
fn a_file_of_two_encodings_keeps_each_byte() {
    let file = b"// \xe9 \xc3\xa9 \xe9\r\n  \xc3\xa9\n";
    assert_eq!(saved_like(file, "// é é é\né\n"), b"// \xe9 \xc3\xa9 \xe9\r\n\xc3\xa9\r\n");
    let inserted = insert(file, &[("// é é é\n".len(), "x\n".into())]);
    assert_eq!(inserted, b"// \xe9 \xc3\xa9 \xe9\r\nx\r\n  \xc3\xa9\n");
}

#[test]
fn plain_marks_leave_strings_and_offsets_alone() {
    let json = "[\u{a0}“it’s\u{a0}”,\u{200b}\"“\\\"”\"]";
    assert_eq!(plain(json, Notation::Slashes), "[    \"it’s\u{a0}\"  ,   \"“\\\"”\"]");
    assert_eq!(plain("a = ‘b’ # “\nc = '“'", Notation::Toml), "a =   'b'   # “\nc = '“'");
}
