//! The open documents: when each is checked, and which diagnostics stand for each file.

use std::collections::BTreeSet;
use std::path::Path;
use std::time::Instant;

use diagnostics::{FileId, FileReport, Findings, Sources, Span, Verdict};
use lsp_types::{DidChangeTextDocumentParams, Location, TextDocumentItem, Uri};
use parser::Language;
use serde_json::json;
use verify::Settings;

use crate::check::{Check, Proof};
use crate::client::{self, Client};
use crate::document::{Document, identity};
use crate::program::Checker;
use crate::view::View;
use crate::workers::{Finished, Job, Product, Workers, guarded};
use crate::{report, uri};

pub struct Workspace {
    pub client: Client,
    settings: Settings,
    checker: Checker,
    /// The one edited last comes last. Before `workers`, so that they are stopped before they are
    /// waited for.
    documents: Vec<Document>,
    workers: Workers,
    serial: u64,
}

impl Workspace {
    pub fn new(settings: Settings, checker: Checker, workers: Workers) -> Self {
        let (client, documents) = Default::default();
        Self { client, settings, checker, documents, workers, serial: 0 }
    }

    pub fn get(&self, uri: &Uri) -> Option<&Document> {
        self.documents.iter().find(|document| document.uri == *uri)
    }

    fn position(&self, uri: &Uri) -> Option<usize> {
        self.documents.iter().position(|document| document.uri == *uri)
    }

    pub fn open(&mut self, item: TextDocumentItem) {
        if self.get(&item.uri).is_some() {
            self.close(&item.uri);
        }
        if let Some(document) = Document::new(item, &self.settings) {
            self.put_last(document);
        }
    }

    pub fn edit(&mut self, edit: DidChangeTextDocumentParams) {
        let Some(at) = self.position(&edit.text_document.uri) else { return };
        let mut document = self.documents.remove(at);
        for change in edit.content_changes {
            self.client.encoding.apply(&mut document.text, change);
        }
        document.version = edit.text_document.version;
        document.outdate();
        self.put_last(document);
    }

    fn put_last(&mut self, document: Document) {
        let file = document.file.clone();
        self.documents.push(document);
        file.inspect(|file| self.changed(file));
    }

    pub fn close(&mut self, uri: &Uri) {
        let Some(at) = self.position(uri) else { return };
        let Document { file, mut found, .. } = self.documents.remove(at);
        file.inspect(|file| self.changed(file));
        found.entry(uri.clone()).or_default();
        found.keys().for_each(|uri| self.publish(uri));
    }

    pub fn close_all(&mut self) {
        self.documents.clear();
    }

    /// A buffer wins over the disk, so this matters only for a file that is not open.
    pub fn changed_on_disk(&mut self, uri: &Uri) {
        let file = uri::path(uri).as_deref().map(identity);
        file.filter(|file| self.buffer_of(file).is_none()).inspect(|file| self.changed(file));
    }

    /// Has the importers of `file` checked again, and withdraws what they found in its old text.
    fn changed(&mut self, file: &Path) {
        let is_it = |uri: &Uri| uri::path(uri).is_some_and(|path| identity(&path) == file);
        let mut withdrawn = BTreeSet::new();
        for importer in
            self.documents.iter_mut().filter(|it| it.imports.iter().any(|it| it == file))
        {
            importer.outdate();
            let stale = importer.found.extract_if(.., |uri, _| is_it(uri));
            withdrawn.extend(stale.map(|(uri, _)| uri));
        }
        withdrawn.iter().for_each(|uri| self.publish(uri));
    }

    fn buffer_of(&self, file: &Path) -> Option<&Document> {
        self.documents.iter().rfind(|document| document.file.as_deref() == Some(file))
    }

    /// Sources in which imports find the open buffers.
    fn blank_sources(&self) -> Sources {
        let mut sources = Sources::default();
        for document in self.documents.iter().filter(|it| it.language == Language::Anf) {
            document.file.iter().for_each(|file| sources.set_buffer(file, &document.text));
        }
        sources
    }

    /// Runs the front end on one document that is due, if there is one.
    pub fn check_next(&mut self) -> bool {
        let Some(at) = self.documents.iter().rposition(|it| it.check.is_none()) else {
            return false;
        };
        let mut sources = self.blank_sources();
        let document = &mut self.documents[at];
        self.serial += 1;
        let (uri, version) = (&document.uri, document.version);
        self.client.status(json!({ "uri": uri, "version": version, "status": "checking" }));
        let compiled = guarded(|| document.compile(&mut sources));
        let compiled = compiled.unwrap_or_else(|fault| Err(vec![fault.diagnostic()]));
        let program = compiled.map_err(|errors| {
            self.workers.finish(self.serial, Job::Prove, Ok(Product::Findings(errors.into())));
        });
        document.check = Some(Check::new(self.serial, sources, program.ok()));
        true
    }

    pub fn ask_for_suggestions(&mut self, uri: &Uri) {
        let check = self.position(uri).and_then(|at| self.documents[at].check.as_mut());
        check.map(Check::ask_for_suggestions);
    }

    pub fn start_workers(&mut self) {
        for Document { uri, settings, check, .. } in &mut self.documents {
            if let Some(check) = check {
                check.start(uri, settings, self.checker, &mut self.workers);
            }
        }
    }

    pub fn next_deadline(&self) -> Option<Instant> {
        self.documents.iter().filter_map(|document| document.check.as_ref()?.slow_at()).min()
    }

    /// Shows that slow proofs are running, and withdraws the errors that were mended before them.
    pub fn announce_slow_proofs(&mut self, now: Instant) {
        for document in &mut self.documents {
            let is_slow = |check: &&mut Check| check.slow_at().is_some_and(|then| then <= now);
            let Some(check) = document.check.as_mut().filter(is_slow) else { continue };
            check.proof = Proof::Slow { _shown: self.client.progress(check.serial, &document.uri) };
            if document.verdict.take_if(|verdict| *verdict == Verdict::Invalid).is_some() {
                // Without a version, since this is not what the check of that version comes to.
                send_diagnostics(&document.uri, None, &[]);
            }
        }
    }

    pub fn finish(&mut self, finished: Finished) {
        self.workers.release(&finished);
        let checks = self.documents.iter_mut().map(|document| document.check.as_mut());
        let mut checks = checks.enumerate().filter_map(|(at, check)| Some((at, check?)));
        let Some((at, check)) = checks.find(|(_, check)| check.serial == finished.serial) else {
            return;
        };
        let findings = match (finished.product, finished.job) {
            (Ok(Product::Suggestions(suggestions)), _) => return check.keep(suggestions),
            (Ok(Product::Findings(findings)), _) => findings,
            (Err(fault), Job::Prove) => vec![fault.diagnostic()].into(),
            (Err(fault), Job::Infer) => {
                client::log(&fault.message());
                return check.keep(Vec::new());
            }
        };
        check.proof = Proof::Done;
        let sources = check.sources.clone();
        if let Err(fault) = guarded(|| self.conclude(at, &sources, findings)) {
            self.conclude(at, &sources, vec![fault.diagnostic()].into());
        }
    }

    fn conclude(&mut self, at: usize, sources: &Sources, findings: Findings) {
        let (document, verdict) = (&self.documents[at], findings.verdict());
        let report = FileReport { path: document.name.clone(), sources: sources.clone(), findings };
        let found = report::by_file(&report, &document.uri, |span| {
            self.location(document, &report.sources, span)
        });
        let differs = |uri: &&Uri| found.get(uri) != document.found.get(uri);
        let mut touched: BTreeSet<_> =
            found.keys().chain(document.found.keys()).filter(differs).cloned().collect();
        touched.insert(document.uri.clone());

        let document = &mut self.documents[at];
        (document.found, document.verdict) = (found, Some(verdict));
        let status = json!({
            "uri": document.uri,
            "version": document.version,
            "status": verdict.name(),
            "solverCalls": document.settings.memory.as_ref().map(|memory| memory.misses()),
        });
        touched.iter().for_each(|uri| self.publish(uri));
        self.client.status(status);
    }

    /// Sends what all documents have found in one file, unless its own check is still to do that.
    fn publish(&self, uri: &Uri) {
        let own = self.get(uri);
        if own.is_some_and(|document| !document.is_checked()) {
            return;
        }
        let mut all = own.and_then(|it| it.found.get(uri)).cloned().unwrap_or_default();
        for found in self.documents.iter().filter_map(|document| document.found.get(uri)) {
            let is_news = |it: &&_| !all.iter().any(|known| report::is_same(known, it));
            all.extend(found.iter().filter(is_news).cloned().collect::<Vec<_>>());
        }
        send_diagnostics(uri, own.map(|document| document.version), &all);
    }

    pub fn view<'a>(&self, document: &'a Document) -> Option<&'a View> {
        document.view(|| self.blank_sources())
    }

    /// `sources` are those of `document`.
    pub fn location(&self, document: &Document, sources: &Sources, span: Span) -> Option<Location> {
        let source = &sources[span.file];
        let buffer = match span.file == FileId::default() {
            true => Some(document),
            false => self.buffer_of(source.real_path()?),
        };
        let uri = buffer.map(|it| it.uri.clone()).or_else(|| uri::of(source.real_path()?))?;
        let is_marked = buffer.is_some_and(Document::is_marked);
        Some(Location::new(uri, self.client.encoding.range(source, span, is_marked)))
    }
}

fn send_diagnostics(uri: &Uri, version: Option<i32>, diagnostics: &[lsp_types::Diagnostic]) {
    let mut params = json!({ "uri": uri, "diagnostics": diagnostics });
    version.inspect(|&version| params["version"] = version.into());
    client::notify("textDocument/publishDiagnostics", params);
}
