//! From a program's text to its certificate.

use anf::Program;
use diagnostics::{Source, Sources, Verdict};
use verify::{Analysis, Settings};

pub struct Subject {
    pub program: Program,
    sources: Sources,
}

impl Subject {
    /// None if `text` is no program.
    pub fn new(text: &str) -> Option<Self> {
        let mut sources = Sources::default();
        let file = sources.add(Source::new("test.anf", text));
        Some(Self { program: anf::compile(&mut sources, file).ok()?, sources })
    }

    pub fn analyse(&self) -> Analysis {
        verify::analyse(&self.program, &self.sources, &Settings::default())
    }

    #[track_caller]
    pub fn certificate(&self) -> String {
        let analysis = self.analyse();
        assert_eq!(analysis.findings.verdict(), Verdict::Verified, "{:#?}", analysis.findings);
        let certificate =
            resverify_certify::certify(&self.program, &analysis, &Settings::default());
        certificate.unwrap_or_else(|failures| {
            let lines = failures
                .iter()
                .filter_map(|failure| failure.span)
                .map(|span| self.sources[span.file].line(self.sources.position(span).line));
            panic!("{:#?}\n{failures:#?}", Vec::from_iter(lines))
        })
    }

    pub fn is_proved_by(&self, certificate: &str) -> bool {
        proof::check(&self.program, certificate.as_bytes()).is_ok()
    }
}

/// `ROUNDS=n` in the environment makes a campaign `n` times as long, and `SEED=n` another one.
pub fn setting(name: &str) -> usize {
    std::env::var(name).ok().and_then(|text| text.parse().ok()).unwrap_or(1)
}
