//! Any bytes, as a `.shape` file: they are refused, or are a program.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    resverify_fuzz::compiled(bytes, |sources, file| {
        shapes::Program::mentions(&parser::shape::parse(sources[file].text(), file)?);
        shapes::compile(sources, file)
    });
});
