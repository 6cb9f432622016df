//! Reading and writing users' files.

use std::io::Read;
use std::{fs, io};

use resverify_diagnostics::{Code, Sources, write_atomically};

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    format!("\u{feff}{text}").encode_utf16().flat_map(bytes).collect()
}

#[test]
fn every_encoding_and_line_break_gives_the_same_text() {
    let clean = "λ 𝔸\n\nb\n";
    for line_break in ["\n", "\r\n", "\r"] {
        let text = clean.replace('\n', line_break);
        let (le, be) = (utf16(&text, u16::to_le_bytes), utf16(&text, u16::to_be_bytes));
        for bytes in [text.clone().into_bytes(), format!("\u{feff}{text}").into_bytes(), le, be] {
            let mut sources = Sources::default();
            let file = sources.read("a", &bytes[..]).unwrap();
            assert_eq!(sources[file].text(), clean);
        }
    }
}

#[test]
fn anything_else_is_an_encoding_error_with_its_place() {
    let cases: [(&[u8], &str); 6] = [
        (b"ok\r\n\xce\xbb \xe9t\xe9", "a:2:3"),
        (b"\xef\xbb\xbfab\xce", "a:1:3"),
        (b"\xff\xfea\0\n\0\x00\xd8b\0", "a:2:1"),
        (b"\xff\xfea\0b", "a:1:2"),
        (b"\xff\xfe\0\0a\0\0\0", "a:1:1"),
        (b"f\0\0\0n\0\0\0", "a:1:1"),
    ];
    for (bytes, place) in cases {
        let mut sources = Sources::default();
        let fault = sources.read("a", bytes).unwrap_err();
        assert_eq!((fault.code, &*sources.place(fault.span.unwrap())), (Code::Encoding, place));
    }
}

#[test]
fn endless_input_meets_the_limit() {
    let endless = b"a".chain(io::repeat(b' '));
    assert_eq!(Sources::default().read("a", endless).unwrap_err().code, Code::Limit);
}

#[test]
fn a_write_leaves_only_the_file() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("out");
    write_atomically(&path, "a longer text").unwrap();
    write_atomically(&path, "short").unwrap();
    assert_eq!(fs::read_to_string(&path).unwrap(), "short");
    assert!(write_atomically(folder.path(), "x").is_err());
    assert!(write_atomically(folder.path().join("missing/out"), "x").is_err());
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
}

#[cfg(unix)]
#[test]
fn a_write_keeps_links_and_permissions() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let folder = tempfile::tempdir().unwrap();
    let [link, target, plain] = ["link", "target", "plain"].map(|name| folder.path().join(name));
    let mode = |path| fs::metadata(path).unwrap().permissions().mode() & 0o777;
    symlink("target", &link).unwrap();
    write_atomically(&link, "one").unwrap();
    fs::write(&plain, "").unwrap();
    assert_eq!(mode(&target), mode(&plain));

    fs::set_permissions(&target, fs::Permissions::from_mode(0o750)).unwrap();
    write_atomically(&link, "two").unwrap();
    assert!(link.is_symlink());
    assert_eq!(mode(&target), 0o750);

    fs::set_permissions(&target, fs::Permissions::from_mode(0o444)).unwrap();
    assert!(write_atomically(&link, "three").is_err());
    assert_eq!(fs::read_to_string(&target).unwrap(), "two");
}
