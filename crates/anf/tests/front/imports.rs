use std::fs;
use std::path::Path;

use diagnostics::{Code, Sources};
use parser::limits;
use resverify_anf::{Program, compile};
use tempfile::TempDir;

fn folder(files: &[(&str, &str)]) -> TempDir {
    let folder = tempfile::tempdir().expect("a folder");
    for (name, text) in files {
        let path = folder.path().join(name);
        fs::create_dir_all(path.parent().expect("a parent")).expect("a folder");
        fs::write(path, text).expect("a file");
    }
    folder
}

/// The program in `main.anf`, or each error as `file:line:column code`.
fn compile_in(folder: &Path, sources: &mut Sources) -> Result<Program, Vec<String>> {
    let file = sources.load(&folder.join("main.anf")).expect("readable");
    compile(sources, file).map_err(|errors| {
        let place = |span| sources.place(span).replace(&format!("{}/", folder.display()), "");
        let describe = |code: Code, span| format!("{} {code}", place(span));
        errors.iter().map(|it| describe(it.code, it.span.expect("a place"))).collect()
    })
}

fn functions(folder: &TempDir) -> Result<Vec<String>, Vec<String>> {
    let program = compile_in(folder.path(), &mut Sources::default())?;
    Ok(program.functions.into_iter().map(|function| function.name).collect())
}

#[test]
fn a_diamond_loads_each_file_once_and_imports_come_first() {
    let folder = folder(&[
        ("main.anf", "fn main() { a(); } import \"lib/a.anf\"; import \"./b.anf\";"),
        ("lib/a.anf", "import \"base.anf\"; fn a() { b(); }"),
        ("b.anf", "import \"lib/../lib/base.anf\"; fn b() { base(); }"),
        ("lib/base.anf", "fn base() {}"),
    ]);
    assert_eq!(functions(&folder).unwrap(), ["base", "a", "b", "main"]);
}

#[test]
fn infinity_covers_the_whole_program() {
    let lemma = "lemma l(a: res{}) ensures forall r: res :: count(a, r) <= inf;";
    for (main, other) in [("use infinity;", lemma), (lemma, "use infinity;")] {
        let main = format!("import \"a.anf\"; {main}");
        assert_eq!(functions(&folder(&[("main.anf", &main), ("a.anf", other)])).unwrap(), ["l"]);
    }
}

#[test]
fn errors_name_their_own_file() {
    let cases = [
        ("fn f( {}", "lib/a.anf:1:7 syntax"),
        ("fn f() { g(); }", "lib/a.anf:1:10 name"),
        ("fn main() {}", "main.anf:2:4 name"),
        ("import \"../main.anf\";", "lib/a.anf:1:8 name"),
        ("import \"a.anf\";", "lib/a.anf:1:8 name"),
        ("import \"main.anf\";", "lib/a.anf:1:8 io"),
        ("import \"../folder.anf\";", "lib/a.anf:1:8 io"),
        ("import \"list.shape\";", "lib/a.anf:1:8 io"),
        ("import \"\";", "lib/a.anf:1:8 io"),
        ("import \"\\0.anf\";", "lib/a.anf:1:8 io"),
        ("import \"binary.anf\"; import \"binary.anf\";", "lib/binary.anf:1:1 encoding"),
    ];
    for (text, error) in cases {
        let folder = folder(&[
            ("main.anf", "import \"lib/a.anf\";\nfn main() {}"),
            ("lib/a.anf", text),
            ("lib/list.shape", ""),
            ("lib/binary.anf", "\0\0\0\x01\x02"),
            ("folder.anf/inside.anf", ""),
        ]);
        assert_eq!(functions(&folder).unwrap_err(), [error], "{text}");
    }
}

#[cfg(unix)]
#[test]
fn links_lead_to_one_file_whose_imports_start_where_it_lies() {
    let folder = folder(&[
        ("main.anf", "import \"link.anf\"; import \"lib/a.anf\";"),
        ("lib/a.anf", "import \"b.anf\"; fn a() {}"),
        ("lib/b.anf", "fn b() {}"),
        ("b.anf", "fn decoy() {}"),
    ]);
    std::os::unix::fs::symlink("lib/a.anf", folder.path().join("link.anf")).unwrap();
    assert_eq!(functions(&folder).unwrap(), ["b", "a"]);
}

#[cfg(unix)]
#[test]
fn a_pipe_is_refused_and_not_waited_for() {
    let folder = folder(&[("main.anf", "import \"pipe.anf\";")]);
    let made = std::process::Command::new("mkfifo").arg(folder.path().join("pipe.anf")).status();
    assert!(made.unwrap().success());
    assert_eq!(functions(&folder).unwrap_err(), ["main.anf:1:8 io"]);
}

#[test]
fn buffers_win_over_the_disk_and_missing_files_are_known() {
    let folder = folder(&[("main.anf", "saved"), ("a.anf", "saved")]);
    let path = |name| folder.path().canonicalize().unwrap().join(name);
    let mut sources = Sources::default();
    sources.set_buffer(&path("main.anf"), "import \"a.anf\"; import \"new/b.anf\";");
    sources.set_buffer(&path("a.anf"), "fn a() {}");
    let mut first = sources.clone();
    assert_eq!(compile_in(folder.path(), &mut first).unwrap_err(), ["main.anf:1:24 io"]);
    assert!(first.missing().eq([path("new/b.anf")]));

    sources.set_buffer(&path("new/b.anf"), "fn b() { a(); }");
    assert_eq!(compile_in(folder.path(), &mut sources).unwrap().functions.len(), 2);
    let real = sources.iter().filter_map(|(_, source)| source.real_path());
    assert!(real.eq(["main.anf", "a.anf", "new/b.anf"].map(path)));
}

#[test]
fn a_chain_of_imports_is_limited() {
    let folder = folder(&[("main.anf", "import \"1.anf\";")]);
    let write = |n: usize, text: &str| fs::write(folder.path().join(format!("{n}.anf")), text);
    let link = |n| write(n, &format!("import \"{}.anf\";", n + 1));
    (1..limits::IMPORTS.most)
        .try_for_each(link)
        .and(write(limits::IMPORTS.most, "fn f() {}"))
        .unwrap();
    assert_eq!(functions(&folder).unwrap(), ["f"]);
    link(limits::IMPORTS.most).and(write(limits::IMPORTS.most + 1, "")).unwrap();
    assert_eq!(
        functions(&folder).unwrap_err(),
        [format!("{}.anf:1:8 limit", limits::IMPORTS.most)]
    );
}
