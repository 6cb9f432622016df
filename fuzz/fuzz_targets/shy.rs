//! Any bytes, as a `.shy` file: they are refused, or a short search gives a verdict.
#![no_main]

use std::time::Duration;

use diagnostics::Verdict;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let timeout = Some(Duration::from_millis(20));
    let settings = shylock::Settings { bound: Some(2), timeout, states: 50 };
    resverify_fuzz::compiled(bytes, |sources, file| {
        let findings = shylock::check(sources, file, &settings, &|_| {}, &|| false).findings;
        if findings.verdict() == Verdict::Invalid { Err(findings.diagnostics) } else { Ok(()) }
    });
});
