//! `--timeout`, Ctrl-C and an editor's stop, on work that would last for days.

use diagnostics::Verdict;
use verify::Settings;

use crate::cli_support::Folder;
use crate::compile;

/// Too many pigeons for their holes.
fn pigeons() -> String {
    const HOLES: usize = 24;
    let params: Vec<_> = (0..=HOLES).map(|n| format!("p{n}: int")).collect();
    let mut facts: Vec<_> = (0..=HOLES).map(|n| format!("0 <= p{n} < {HOLES}")).collect();
    facts.extend((0..=HOLES).flat_map(|a| (0..a).map(move |b| format!("p{a} != p{b}"))));
    format!("lemma l({}) requires {} ensures false;", params.join(", "), facts.join(" && "))
}

/// Never answers, and says who it is once it has been asked.
const SILENT: &str = "#!/bin/sh
[ \"$1\" = --version ] && exec echo Z3
read line; echo $$ >> asked; exec sleep 100000";

/// Fails if a solver is still there after ten seconds. One that has ended may wait to be reaped.
const NONE_IS_LEFT: &str = "for _ in {1..1000}; do
    grep -qs '^State:.[RSD]' $(sed 's,.*,/proc/&/status,' asked) || exit 0; sleep 0.01
  done; kill $(cat asked); exit 1";

#[test]
fn the_time_limit_stops_the_linked_solver() {
    let folder = Folder::with(&[("a.anf", &pigeons())]);
    let done = folder.run("resverify a.anf --rlimit 4000000000 --timeout 1");
    assert!(done.code == 3 && done.out.contains("raise `--timeout`"), "{done:?}");
}

#[test]
fn the_time_limit_holds_where_the_solver_does_not_listen() {
    let slices = "[1..]".repeat(4000);
    let lemma = format!("lemma l(a: res[]) ensures bagof(a{slices}) <= bagof(a);");
    let folder = Folder::with(&[("a.anf", &lemma)]);
    let done = folder.run("resverify certify a.anf -o a.cert --timeout 1");
    assert!(done.code == 3 && done.err.contains("raise `--timeout`"), "{done:?}");
    assert_eq!(folder.run("ls -A").out, "a.anf\n");
}

#[test]
fn a_stop_from_another_thread_does_too_and_is_not_remembered() {
    let (program, sources) = compile(&pigeons());
    let memory = std::sync::Arc::new(verify::Memory::default());
    let misses = [(); 2].map(|()| {
        let (before, memory) = (memory.misses(), Some(memory.clone()));
        let settings = Settings { rlimit: 4_000_000_000, memory, ..Settings::default() };
        let misses = || settings.memory.as_ref().map_or(0, |memory| memory.misses()) - before;
        let findings = std::thread::scope(|scope| {
            let check = scope.spawn(|| verify::verify(&program, &sources, &settings));
            while misses() == 0 && !check.is_finished() {
                std::thread::yield_now();
            }
            std::thread::sleep(std::time::Duration::from_millis(300));
            settings.stop.stop();
            check.join().expect("no panic")
        });
        assert_eq!(findings.verdict(), Verdict::Unknown);
        misses()
    });
    assert_eq!(misses[0], misses[1]);
}

#[test]
#[cfg(target_os = "linux")]
fn no_outside_solver_outlives_the_time_limit_or_a_signal() {
    let command = "\"$BINARY\" a.anf --solver ./silent";
    let signalled = |signal| {
        format!(
            "set -m; {command} & until [ -s asked ]; do sleep 0.01; done
             kill -{signal} $!; wait $!; [ $(kill -l $?) = {signal} ]"
        )
    };
    for line in [format!("{command} --timeout 3; [ $? = 3 ]"), signalled("INT"), signalled("TERM")]
    {
        let lemma = "lemma l(a: res{}, b: res{}) ensures (a & b) <= (a | b);";
        let folder = Folder::with(&[("a.anf", lemma), ("silent", SILENT)]);
        let done = folder.run(&format!("chmod +x silent; {line} && [ -s asked ]"));
        assert_eq!((done.code, folder.run(NONE_IS_LEFT).code), (0, 0), "{line}: {done:?}");
    }
}
