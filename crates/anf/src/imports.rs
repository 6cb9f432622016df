//! Gathers the items of a file and of all that it imports.

use std::path::Path;

use diagnostics::{Code, Diagnostic, FileId, Sources};
use parser::anf::ast::{File, Import};
use parser::limits;
use rustc_hash::FxHashSet;

/// One tree for all the files. A file's items come after those that it imports, so their order,
/// on which certificates rely, does not depend on where the files lie.
pub fn gather(sources: &mut Sources, file: FileId) -> Result<File, Vec<Diagnostic>> {
    let (seen, whole) = Default::default();
    let mut gatherer = Gatherer { sources, chain: Vec::new(), seen, whole, errors: Vec::new() };
    gatherer.visit(file);
    let Gatherer { whole, mut errors, .. } = gatherer;
    errors.truncate(limits::ERRORS);
    if errors.is_empty() { Ok(whole) } else { Err(errors) }
}

struct Gatherer<'a> {
    sources: &'a mut Sources,
    /// The files whose imports are being followed, each imported by the one before.
    chain: Vec<FileId>,
    seen: FxHashSet<FileId>,
    whole: File,
    errors: Vec<Diagnostic>,
}

impl Gatherer<'_> {
    fn visit(&mut self, file: FileId) {
        if !self.seen.insert(file) {
            return;
        }
        let tree = match parser::anf::parse(self.sources[file].text(), file) {
            Ok(tree) => tree,
            Err(errors) => return self.errors.extend(errors),
        };
        self.whole.size += tree.size;
        self.chain.push(file);
        for import in &tree.imports {
            if self.errors.len() >= limits::ERRORS || self.is_past_a_limit() {
                break;
            }
            match self.load(import) {
                Ok(imported) => self.visit(imported),
                Err(error) => self.refuse(import, *error),
            }
            if self.whole.size > limits::TOKENS.most && !self.is_past_a_limit() {
                self.errors.push(limits::TOKENS.exceeded(import.span));
            }
        }
        self.chain.pop();
        self.whole.items.extend(tree.items);
    }

    fn is_past_a_limit(&self) -> bool {
        self.errors.last().is_some_and(|error| error.code == Code::Limit)
    }

    fn refuse(&mut self, import: &Import, mut error: Diagnostic) {
        let span = *error.span.get_or_insert(import.span);
        // A file that cannot be decoded is among the sources, but is not worth parsing.
        self.seen.insert(span.file);
        self.errors.push(error);
    }

    fn load(&mut self, Import { path, span }: &Import) -> Result<FileId, Box<Diagnostic>> {
        let path = Path::new(path);
        if !path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("anf")) {
            let message = format!("cannot import `{}`: it is no `.anf` file", path.display());
            let hint = "name one file in full, as in `import \"lib/quota.anf\";`";
            return Err(Diagnostic::new(Code::Io, *span, message).hint(hint).into());
        }
        let file = self.sources.import(span.file, path).map_err(|error| match error.code {
            Code::Io => error.hint("the path starts at the folder of the importing file"),
            _ => *error,
        })?;
        if let Some(start) = self.chain.iter().position(|&open| open == file) {
            let cycle = self.chain[start..].iter().chain([&file]);
            let names: Vec<_> =
                cycle.map(|&file| format!("`{}`", self.sources[file].path)).collect();
            let message = format!("imports form a cycle: {}", names.join(" imports "));
            let hint = "remove this import: the files of a program share one namespace anyway";
            return Err(Diagnostic::new(Code::Name, *span, message).hint(hint).into());
        }
        limits::IMPORTS.check(self.chain.len(), *span)?;
        Ok(file)
    }
}
