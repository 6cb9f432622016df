use diagnostics::Code;

use crate::cli_support::{Folder, first_code};
use crate::{BAD, GOOD};

/// The first block with this tag.
fn block<'p>(page: &'p str, tag: &str) -> Option<&'p str> {
    let mut blocks = page.split("```").skip(1).step_by(2);
    blocks.find_map(|block| block.strip_prefix(tag)?.strip_prefix('\n'))
}

/// Saves the program in one half of a page, and gives the command that tries it.
fn prepare(folder: &Folder, half: &str) -> String {
    let program = ["anf", "shape", "shy"].iter().find_map(|tag| Some((tag, block(half, tag)?)));
    let name = program.map(|(tag, text)| {
        let name = format!("example.{tag}");
        folder.write(&name, text);
        assert_eq!(folder.run(&format!("resverify fmt {name}; cat {name}")).out, text);
        name
    });
    let command = block(half, "sh").map(|line| line.trim().to_owned());
    command.or(name.map(|name| format!("resverify {name} --rlimit 200000"))).expect("an example")
}

#[test]
fn each_example_gives_its_code_until_it_is_mended() {
    for code in Code::ALL {
        let folder = Folder::with(&[]);
        let (faulty, mended) = code.page().split_once("\nTo mend it").expect("two halves");
        let (status, report) = folder.json(&prepare(&folder, faulty));
        let diagnostics = report["files"][0]["diagnostics"].as_array().into_iter().flatten();
        let is_found = diagnostics.chain([&report["trap"]]).any(|it| it["code"] == code.name());
        assert!(is_found && status == i32::from(code.verdict().exit_code()), "{code}: {report}");

        let (status, report) = folder.json(&prepare(&folder, mended));
        assert_eq!((status, first_code(&report)), (0, "none"), "{code}: {report}");
    }
}

#[test]
fn a_code_is_explained_however_it_is_pasted() {
    let folder = Folder::with(&[]);
    let page = folder.run("resverify explain no-scope");
    assert!(page.code == 0 && page.out.starts_with("error[no-scope]: An effect"), "{page:?}");
    assert!(page.out.contains("\n    class Log {\n") && !page.out.contains("```"), "{page:?}");
    for written in ["NO_SCOPE", "'error[no-scope]:'"] {
        assert_eq!(folder.run(&format!("resverify explain {written}")).out, page.out);
    }
    assert_eq!(folder.json("resverify explain free").1["codes"][0]["markdown"], Code::Free.page());
}

#[test]
fn without_a_code_all_are_listed() {
    let list = Folder::with(&[]).run("resverify explain").out;
    let listed = list.lines().filter_map(|line| line.split(' ').next());
    assert!(listed.eq(Code::ALL.iter().map(|code| code.name())), "{list}");
}

#[test]
fn a_command_tells_of_explain_once() {
    let folder = Folder::with(&[("a.anf", GOOD), ("b.anf", BAD), ("c.anf", BAD)]);
    let mentions =
        |flags| folder.run(&format!("resverify {flags}")).out.matches("explain division").count();
    assert_eq!([".", "a.anf", ". --format short"].map(mentions), [1, 0, 0]);
}
