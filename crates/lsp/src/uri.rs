//! Paths and the URIs that stand for them.

use std::path::{Path, PathBuf};

use lsp_types::Uri;
use percent_encoding::{AsciiSet, CONTROLS, percent_decode_str, utf8_percent_encode};

/// What may stand in no URI, though some editors leave it in.
#[rustfmt::skip]
const ILLEGAL: &AsciiSet = &CONTROLS
    .add(b' ').add(b'"').add(b'<').add(b'>').add(b'[').add(b']').add(b'\\').add(b'^').add(b'`')
    .add(b'{').add(b'|').add(b'}');
const NOT_IN_PATHS: &AsciiSet = &ILLEGAL.add(b'%').add(b'#').add(b'?');

pub fn legal(uri: &str) -> String {
    utf8_percent_encode(uri, ILLEGAL).to_string()
}

/// The file that `uri` names, if it names one.
pub fn path(uri: &Uri) -> Option<PathBuf> {
    uri.scheme().filter(|scheme| scheme.eq_lowercase("file"))?;
    let path = percent_decode_str(uri.path().as_str()).decode_utf8_lossy();
    Some(match uri.authority().map_or("", |it| it.as_str()) {
        // As in `/C:/folder`.
        "" | "localhost" if cfg!(windows) => path.trim_start_matches('/').into(),
        "" | "localhost" => path.as_ref().into(),
        host => format!("//{host}{path}").into(),
    })
}

pub fn of(path: &Path) -> Option<Uri> {
    let path = std::path::absolute(path).ok()?;
    let path = path.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/");
    let path = path.trim_start_matches("//?/").trim_start_matches('/');
    format!("file:///{}", utf8_percent_encode(path, NOT_IN_PATHS)).parse().ok()
}
