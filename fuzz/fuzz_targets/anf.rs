//! Any bytes, as a `.anf` file: they are refused, or their core form is a program again.
#![no_main]

use diagnostics::{Code, Source, Sources};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let program = resverify_fuzz::compiled(bytes, |sources, file| {
        // An import could name any file of the machine.
        if parser::anf::parse(sources[file].text(), file)?.imports.is_empty() {
            anf::index(sources, file).expect("it parses");
            anf::compile(sources, file).map(Some)
        } else {
            Ok(None)
        }
    });
    let Some(program) = program.flatten() else { return };
    let (core, mut sources) = (anf::print(&program), Sources::default());
    let file = sources.add(Source::new("core", &core));
    match anf::compile(&mut sources, file) {
        Ok(again) => assert_eq!(again.functions.len(), program.functions.len()),
        Err(errors) => assert!(errors[0].code == Code::Limit, "{core}\n{errors:#?}"),
    }
});
