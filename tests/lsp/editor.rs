//! An editor, with a folder of its own.

use std::collections::HashMap;
use std::io::{BufRead, BufReader, Read, Write};
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

use serde_json::{Value as Json, json};

pub const BINARY: &str = env!("CARGO_BIN_EXE_resverify");
/// Only a server that hangs gets this far.
const FOR_EVER: Duration = Duration::from_secs(180);

pub struct Editor {
    folder: tempfile::TempDir,
    server: Child,
    incoming: Receiver<Json>,
    /// All that the server has sent.
    pub log: Vec<Json>,
    /// Each open text, with its version and the length of the log when it was sent.
    buffers: HashMap<String, (String, i64, usize)>,
    requests: i64,
    /// How many units of a line a character takes.
    units: fn(char) -> usize,
}

pub fn capabilities() -> Json {
    json!({
        "textDocument": {
            "hover": { "contentFormat": ["plaintext"] },
            "documentSymbol": { "hierarchicalDocumentSymbolSupport": true },
        },
        "window": { "workDoneProgress": true },
    })
}

fn read_message(input: &mut impl BufRead) -> Option<Json> {
    let mut header = String::new();
    while !header.ends_with("\r\n\r\n") {
        input.read_line(&mut header).ok().filter(|&read| read > 0)?;
    }
    let length = header.trim().strip_prefix("Content-Length: ")?.parse().ok()?;
    serde_json::from_reader(input.take(length)).ok()
}

impl Editor {
    pub fn new() -> Self {
        Self::with(&[], capabilities())
    }

    pub fn with(flags: &[&str], capabilities: Json) -> Self {
        let mut editor = Self::spawn(flags);
        let options = json!({ "status": true });
        let params = json!({ "capabilities": capabilities, "initializationOptions": options });
        let greeting = editor.request("initialize", params);
        if greeting["result"]["capabilities"]["positionEncoding"] == "utf-8" {
            editor.units = char::len_utf8;
        }
        editor.notify("initialized", json!({}));
        editor
    }

    /// Before `initialize`.
    pub fn spawn(flags: &[&str]) -> Self {
        let folder = tempfile::tempdir().expect("a folder");
        let mut command = Command::new(BINARY);
        command.arg("lsp").args(flags).current_dir(&folder);
        let mut server = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().expect("it");
        let mut output = BufReader::new(server.stdout.take().expect("a pipe"));
        let (sender, incoming) = mpsc::channel();
        std::thread::spawn(move || {
            std::iter::from_fn(|| read_message(&mut output)).try_for_each(|it| sender.send(it).ok())
        });
        let (log, buffers) = Default::default();
        Self { folder, server, incoming, log, buffers, requests: 0, units: char::len_utf16 }
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().canonicalize().expect("the folder").join(name)
    }

    /// A name with a scheme is a URI already.
    pub fn uri(&self, name: &str) -> String {
        let spell = |byte: u8| match byte.is_ascii_alphanumeric() || b"/._-".contains(&byte) {
            true => char::from(byte).to_string(),
            false => format!("%{byte:02X}"),
        };
        let path: String = self.path(name).display().to_string().bytes().map(spell).collect();
        if name.contains(':') { name.into() } else { format!("file://{path}") }
    }

    pub fn save(&self, name: &str, text: &str) {
        let path = self.path(name);
        std::fs::create_dir_all(path.parent().expect("a folder")).expect("a new folder");
        std::fs::write(path, text).expect("a file");
    }

    pub fn send_bytes(&mut self, bytes: &[u8]) {
        self.server.stdin.as_mut().expect("a pipe").write_all(bytes).expect("a server");
    }

    pub fn send(&mut self, body: impl ToString) {
        let body = body.to_string();
        self.send_bytes(format!("Content-Length: {}\r\n\r\n{body}", body.len()).as_bytes());
    }

    pub fn notify(&mut self, method: &str, params: Json) {
        self.send(json!({ "jsonrpc": "2.0", "method": method, "params": params }));
    }

    /// Sends a request, and gives its id.
    pub fn ask(&mut self, method: &str, params: Json) -> Json {
        self.requests += 1;
        let id = json!(self.requests);
        self.send(json!({ "jsonrpc": "2.0", "id": id, "method": method, "params": params }));
        id
    }

    /// The first message from position `start` of the log on that is `wanted`.
    #[track_caller]
    pub fn expect(&mut self, start: usize, wanted: impl Fn(&Json) -> bool) -> Json {
        for at in start.. {
            if at == self.log.len() {
                match self.incoming.recv_timeout(FOR_EVER) {
                    Ok(message) => self.log.push(message),
                    Err(_) => break,
                }
            }
            if wanted(&self.log[at]) {
                return self.log[at].clone();
            }
        }
        panic!("the server is silent after {:#?}", &self.log[start..]);
    }

    #[track_caller]
    pub fn response(&mut self, id: &Json) -> Json {
        self.expect(0, |it| it.get("id") == Some(id) && it.get("method").is_none())
    }

    #[track_caller]
    pub fn request(&mut self, method: &str, params: Json) -> Json {
        let id = self.ask(method, params);
        self.response(&id)
    }

    /// Returns once the server has read all that was sent.
    pub fn sync(&mut self) {
        self.request("none", json!({}));
    }

    /// The parameters of a request about `name`.
    pub fn about(&self, name: &str, mut more: Json) -> Json {
        more["textDocument"] = json!({ "uri": self.uri(name) });
        more
    }

    /// The result of a request about `name`.
    #[track_caller]
    pub fn result(&mut self, method: &str, name: &str, more: Json) -> Json {
        let response = self.request(&format!("textDocument/{method}"), self.about(name, more));
        response.get("result").unwrap_or_else(|| panic!("{response}")).clone()
    }

    pub fn open(&mut self, name: &str, text: &str) {
        self.open_as(name, "", text);
    }

    pub fn open_as(&mut self, name: &str, language: &str, text: &str) {
        self.buffers.insert(name.into(), (text.into(), 1, self.log.len()));
        let item =
            json!({ "uri": self.uri(name), "languageId": language, "version": 1, "text": text });
        self.notify("textDocument/didOpen", json!({ "textDocument": item }));
    }

    pub fn close(&mut self, name: &str) {
        self.buffers.remove(name);
        self.notify("textDocument/didClose", self.about(name, json!({})));
    }

    pub fn text(&self, name: &str) -> &str {
        &self.buffers[name].0
    }

    /// Replaces these bytes, and sends only that.
    pub fn splice(&mut self, name: &str, range: std::ops::Range<usize>, new: &str) {
        let [start, end] = [range.start, range.end].map(|it| self.position(self.text(name), it));
        let (text, version, sent) = self.buffers.get_mut(name).expect("an open text");
        text.replace_range(range, new);
        (*version, *sent) = (*version + 1, self.log.len());
        let version = *version;
        let params = json!({
            "textDocument": { "uri": self.uri(name), "version": version },
            "contentChanges": [{ "range": { "start": start, "end": end }, "text": new }],
        });
        self.notify("textDocument/didChange", params);
    }

    #[track_caller]
    pub fn replace(&mut self, name: &str, old: &str, new: &str) {
        let at = self.text(name).find(old).expect("the old text");
        self.splice(name, at..at + old.len(), new);
    }

    pub fn position(&self, text: &str, offset: usize) -> Json {
        let before = text[..offset].replace("\r\n", "\n").replace('\r', "\n");
        let line = before.rsplit('\n').next().unwrap_or_default();
        let character: usize = line.chars().map(self.units).sum();
        json!({ "line": before.matches('\n').count(), "character": character })
    }

    #[track_caller]
    pub fn offset(&self, text: &str, position: &Json) -> usize {
        let splits_break = |at: usize| text[..at].ends_with('\r') && text[at..].starts_with('\n');
        let starts = text.char_indices().map(|(at, _)| at).filter(|&at| !splits_break(at));
        let mut offsets = starts.chain([text.len()]);
        offsets.find(|&at| self.position(text, at) == *position).expect("a position in the text")
    }

    #[track_caller]
    pub fn bytes(&self, text: &str, range: &Json) -> std::ops::Range<usize> {
        self.offset(text, &range["start"])..self.offset(text, &range["end"])
    }

    /// The text of `name` in `range`.
    #[track_caller]
    pub fn quote(&self, name: &str, range: &Json) -> &str {
        &self.text(name)[self.bytes(self.text(name), range)]
    }

    /// `place` is a piece of the text, with a `^` at the position.
    #[track_caller]
    pub fn at(&self, name: &str, place: &str) -> Json {
        let start = self.text(name).find(&place.replace('^', "")).expect("the place");
        self.position(self.text(name), start + place.find('^').expect("a caret"))
    }

    #[track_caller]
    pub fn hover(&mut self, name: &str, place: &str) -> String {
        let hover = self.result("hover", name, json!({ "position": self.at(name, place) }));
        hover["contents"]["value"].as_str().unwrap_or_default().into()
    }

    #[track_caller]
    pub fn definition(&mut self, name: &str, place: &str) -> Json {
        self.result("definition", name, json!({ "position": self.at(name, place) }))
    }

    pub fn apply(&mut self, name: &str, edits: &Json) {
        let ranged = |edit: &Json| (self.bytes(self.text(name), &edit["range"]), edit.clone());
        let mut edits: Vec<_> = list(edits).iter().map(ranged).collect();
        edits.sort_by_key(|(range, _)| range.start);
        for (range, edit) in edits.into_iter().rev() {
            self.splice(name, range, edit["newText"].as_str().expect("a text"));
        }
    }

    /// Waits for the first end of a check of the present version after `start` in the log.
    #[track_caller]
    pub fn status_after(&mut self, start: usize, name: &str) -> Json {
        let (uri, version) = (self.uri(name), self.buffers[name].1);
        let status = self.expect(start, |message| {
            let it = &message["params"];
            message["method"] == "resverify/status"
                && (&it["uri"], &it["version"]) == (&json!(uri), &json!(version))
                && it["status"] != "checking"
        });
        status["params"].clone()
    }

    #[track_caller]
    pub fn status(&mut self, name: &str) -> Json {
        self.status_after(self.buffers[name].2, name)
    }

    /// What the editor shows for `name` once its present version is checked.
    #[track_caller]
    pub fn diagnostics(&mut self, name: &str) -> Vec<Json> {
        self.status(name);
        self.shown(name)
    }

    pub fn published(&self, name: &str) -> impl Iterator<Item = &Json> {
        let uri = self.uri(name);
        let all = self.log.iter().filter(|it| it["method"] == "textDocument/publishDiagnostics");
        all.map(|it| &it["params"]).filter(move |it| it["uri"] == uri)
    }

    pub fn shown(&self, name: &str) -> Vec<Json> {
        self.published(name).last().map_or(Vec::new(), |it| list(&it["diagnostics"]).to_vec())
    }

    /// Closes the server's input, and gives its exit code.
    pub fn wait(mut self) -> Option<i32> {
        self.server.wait().expect("an end").code()
    }

    /// What the command line prints, in this folder.
    pub fn command(&self, args: &[&str]) -> String {
        let output = Command::new(BINARY).args(args).current_dir(&self.folder).output();
        String::from_utf8(output.expect("a run").stdout).expect("text")
    }
}

impl Drop for Editor {
    fn drop(&mut self) {
        _ = self.server.kill();
        _ = self.server.wait();
    }
}

#[track_caller]
pub fn list(json: &Json) -> &[Json] {
    json.as_array().unwrap_or_else(|| panic!("no list: {json}"))
}

/// The code and the line, counted from 1, of each.
pub fn codes(diagnostics: &[Json]) -> Vec<(&str, u64)> {
    let line = |it: &Json| it["range"]["start"]["line"].as_u64().expect("a line") + 1;
    diagnostics.iter().map(|it| (it["code"].as_str().unwrap_or("none"), line(it))).collect()
}

/// The programs of the repository under `folder`, by their paths.
pub fn programs(folder: &str) -> Vec<(PathBuf, String)> {
    let mut folders = vec![PathBuf::from(env!("CARGO_MANIFEST_DIR")).join(folder)];
    let mut programs = Vec::new();
    while let Some(folder) = folders.pop() {
        for entry in std::fs::read_dir(folder).expect("a folder") {
            let path = entry.expect("an entry").path();
            match path.extension().and_then(|it| it.to_str()) {
                Some("anf" | "shape" | "shy") => {
                    programs.extend(std::fs::read_to_string(&path).map(|text| (path, text)));
                }
                _ if path.is_dir() && !path.ends_with("target") => folders.push(path),
                _ => {}
            }
        }
    }
    programs.sort();
    programs
}
