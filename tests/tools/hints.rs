use crate::GOOD;
use crate::cli_support::Folder;

#[test]
fn a_misspelt_name_is_met_with_the_right_one() {
    let folder = Folder::with(&[
        ("good.anf", GOOD),
        ("host.anf", "extern fn deliver(); fn main() { deliver(); }"),
        ("a.anf", "fn f(amount: int) { assert amuont > 0; }"),
        ("a.shy", "globals head; main :: haed := new"),
    ]);
    let shape =
        "list { struct cell : (+,sf) ptr(cell) -> (- int) -> o. list : (+,sf) ptr(cell) -> o.
        list X o- X = 0. } list main() { list $items; $items := [root 0]; return $items }";
    folder.write("good.shape", shape);
    folder.write("predicate.shape", shape.replace("list X", "lsit X"));
    folder.write("variable.shape", shape.replace("return $items", "return $itmes"));
    folder.write("function.shape", shape.replace("[root 0]", "mian()"));
    for (line, meant) in [
        ("a.anf", "amount"),
        ("a.shy", "head"),
        ("predicate.shape", "list"),
        ("variable.shape", "$items"),
        ("function.shape", "main"),
        ("run good.shape --entry mian", "main"),
        ("chek good.anf", "resverify check"),
        ("--color never verify good.anf", "resverify check"),
        ("erse good.anf --to anf", "resverify erase"),
        ("explain resorce", "resource"),
        ("run good.anf --entry mian", "main"),
        ("run host.anf --host '{\"delivre\": []}'", "deliver"),
    ] {
        let done = folder.run(&format!("resverify {line} 2>&1"));
        let hint = format!("did you mean `{meant}`?");
        assert!(done.code == 2 && done.out.contains(&hint), "{line}: {done:?}");
        assert!(!done.out.contains("verified"), "{line}: {done:?}");
    }
}

#[test]
fn a_folder_may_be_named_nearly_as_a_command() {
    assert_eq!(Folder::with(&[("checks/a.anf", GOOD)]).run("resverify checks").code, 0);
}

#[test]
fn shells_complete_commands_and_flags() {
    let folder = Folder::with(&[]);
    let complete = |words: &str| {
        let line = format!(
            "source <(resverify completions bash); COMP_WORDS=(resverify {words})
             COMP_CWORD=$((${{#COMP_WORDS[@]}} - 1))
             _resverify resverify \"${{COMP_WORDS[-1]}}\" \"${{COMP_WORDS[-2]}}\"; echo \"${{COMPREPLY[@]}}\""
        );
        folder.run(&line).out
    };
    assert_eq!(complete("cer"), "certify\n");
    assert_eq!(complete("check --wat"), "--watch\n");
    assert_eq!(complete("check --format sa"), "sarif\n");
    for shell in ["zsh", "fish", "powershell", "elvish"] {
        assert!(
            folder.run(&format!("resverify completions {shell}")).out.contains("deny-warnings")
        );
    }
}
