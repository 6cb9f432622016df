//! Each limit of `docs/limits.md`, just under and just over, and input that is merely large.

use diagnostics::{Code, Diagnostic, Source, Sources};
use parser::limits::*;

use crate::cli_support::{Folder, first_code};

/// `pattern` for each number below `count`, with that for `@` and the next one for `@@`.
fn each(pattern: &str, count: usize) -> String {
    let one = |n: usize| pattern.replace("@@", &(n + 1).to_string()).replace('@', &n.to_string());
    (0..count).map(one).collect()
}

fn nest(open: &str, inside: &str, close: &str, depth: usize) -> String {
    [&open.repeat(depth), inside, &close.repeat(depth)].concat()
}

/// What the front end says of a text, on the stack that the product gives it.
fn errors(language: &str, text: &str) -> Vec<Diagnostic> {
    let mut sources = Sources::default();
    let file = sources.add(Source::new("a", text));
    let compile = || match language {
        "anf" => anf::compile(&mut sources, file).err(),
        "shape" => shapes::compile(&sources, file).err(),
        _ => Some(
            shylock::check(&sources, file, &Default::default(), &|_| {}, &|| false)
                .findings
                .diagnostics,
        ),
    };
    std::thread::scope(|scope| {
        let worker = std::thread::Builder::new()
            .stack_size(parser::limits::STACK_BYTES)
            .spawn_scoped(scope, compile);
        worker.expect("a thread").join().expect("no panic").unwrap_or_default()
    })
}

/// `text` of `most` is within `limit`, and that of one more is not.
#[track_caller]
fn ends_at(limit: Limit, most: usize, language: &str, text: impl Fn(usize) -> String) {
    let past = |n| errors(language, &text(n)).into_iter().find(|it| it.code == Code::Limit);
    assert_eq!(past(most), None);
    let error = past(most + 1).expect("a limit");
    let expected = limit.exceeded(error.span.expect("a place"));
    assert_eq!((error.message, error.hint), (expected.message, expected.hint));

    let digits = limit.most.to_string().into_bytes();
    let groups: Vec<_> = digits.rchunks(3).rev().map(String::from_utf8_lossy).collect();
    assert!(include_str!("../../docs/limits.md").contains(&format!(" {} |", groups.join(","))));
}

#[track_caller]
fn holds(limit: Limit, language: &str, text: impl Fn(usize) -> String) {
    ends_at(limit, limit.most, language, text);
}

#[test]
fn words_are_bounded_in_every_language() {
    for language in ["anf", "shape", "shy"] {
        holds(BRACKETS, language, |n| "(".repeat(n));
        holds(NAME_LENGTH, language, |n| "é".repeat(n));
    }
    for language in ["anf", "shape"] {
        holds(DIGITS, language, |n| "9".repeat(n));
        holds(STRING_BYTES, language, |n| format!("\"{}\"", "a".repeat(n)));
    }
}

#[test]
fn tokens_are_bounded() {
    // The three lexers count in one place, and this one stops before its parser.
    holds(TOKENS, "shape", |n| "(;)".repeat(n / 3 - 1) + &"#;;;"[..1 + 2 + n % 3]);
}

#[test]
fn anf_has_a_greatest_depth() {
    holds(DEPTH, "anf", |n| format!("fn f() {{ {}1; }}", "1 + ".repeat(n)));
    holds(DEPTH, "anf", |n| format!("fn f() {{ [{}]; }}", "1, ".repeat(n)));
    ends_at(DEPTH, DEPTH.most - 1, "anf", |n| {
        format!("fn f() {{ {}{{}} }}", "if 1 {} else ".repeat(n))
    });
    holds(UNFOLDED_DEPTH, "anf", |n| {
        each("spec fn s@() -> int = s@@();", n) + &format!("spec fn s{n}() -> int;")
    });
    holds(DIMENSIONS, "anf", |n| format!("fn f(a: int{}) {{}}", "[]".repeat(n)));
    holds(INHERITANCE, "anf", |n| {
        "class C0 {}".to_owned() + &each("class C@@ extends C@ {}", n - 1)
    });
}

#[test]
fn anf_has_a_greatest_size() {
    holds(PARAMETERS, "anf", |n| format!("fn f({}) {{}}", each("x@: int, ", n)));
    holds(PROTOCOL_SIZE, "anf", |n| {
        format!("class C {{ effects a; scoped fn m() permits [a{{{}}}] {{}} }}", n - 1)
    });
    holds(CORE_SIZE, "anf", |n| {
        let calls = "many();".repeat(n / 3_000) + &"f();".repeat(n % 3_000);
        format!("extern fn many() -> ({}); fn f() {{ {calls} }}", each("r@: int, ", 2_999))
    });
}

#[test]
fn managers_that_are_held_are_bounded() {
    // The function's own block, and three for each `if`.
    ends_at(HELD_MANAGERS, (HELD_MANAGERS.most / 1_000 - 1) / 3, "anf", |n| {
        let (params, ends) = (each("m@: mgr, ", 1_000), each("consume(m@);", 1_000));
        format!("fn f({params}) {{ {} {ends} }}", "if 1 {}".repeat(n))
    });
}

#[test]
fn a_small_program_cannot_grow_without_bound() {
    let (declared, assigned) = (each("var x@ = 1;", 4_000), each("x@ = 2;", 4_000));
    let bodies = [
        declared.clone() + &nest("while 1 {", &assigned, "}", 1_000),
        format!("{declared} if 1 {{ {assigned} }}{}", " else if 1 {}".repeat(4_000)),
        nest("const *p {", &"if 1 { return; }".repeat(4_000), "}", 1_000),
    ];
    let steps =
        ["let () = #const(p) in ", "let () = join { leave () } in "].map(|it| it.repeat(4_000));
    let core = format!("f :: \\ {} ret () : (p: ptr) -> ()", steps.concat());
    for text in bodies.map(|body| format!("fn f(p: ptr) {{ {body} }}")).into_iter().chain([core]) {
        let found = errors("anf", &text);
        assert!(found.len() == 1 && found[0].message.contains("core form"), "{found:?}");
    }
}

const SIGNATURE: &str =
    "s { struct c : (+,sf) ptr(c) -> (- int) -> o. s : (+,sf) ptr(c) -> o. s X o- X = 0. }";

#[test]
fn shape_has_its_limits() {
    let function = |body: String| format!("{SIGNATURE} s f(s $s) {{ {body} return $s }}");
    // The outermost statement is not nested.
    ends_at(SHAPE_DEPTH, SHAPE_DEPTH.most + 1, "shape", |n| {
        function("while 0 < 1 do ".repeat(n) + "skip;")
    });
    holds(BRACKETS, "shape", |n| format!("lemma l: {} |- emp.", nest("(", "X = 0", ")", n)));
    holds(SHAPE_VARIABLES, "shape", |n| function(each("s $v@;", n - 1)));
    holds(CASES, "shape", |n| format!("lemma l: {}emp |- emp.", each("X = @; ", n - 1)));
    ends_at(REPEATED_TEXT, REPEATED_TEXT.most / 512, "shape", |n| {
        format!("lemma l: X ={}0, ({}emp) |- emp.", " ".repeat(n - 4), "emp; ".repeat(512))
    });
}

#[test]
fn shy_has_its_limits() {
    holds(OPERATORS, "shy", |n| format!("main :: skip property p: {}true;", "!".repeat(n)));
    holds(SHY_NAMES, "shy", |n| format!("globals {}; main :: skip", each("x@, ", n)));
    holds(SHY_PARAMETERS, "shy", |n| format!("main :: skip p({}) :: skip", each("x@, ", n)));
}

#[test]
fn only_so_many_errors_are_reported() {
    for (language, start, fault) in [
        ("anf", "", "fn f@() { let = ; }"),
        ("anf", "", "class C@ extends D@ { fn f(x: E@) asserts e@; }"),
        ("anf", "", "fn f@() { init(); }"),
        ("shape", "", "lemma l@: |- emp."),
        ("shape", "", "lemma l@: p@ X |- emp."),
        ("shy", "main :: ", ":= ; "),
        ("shy", "main :: ", "p@; "),
    ] {
        assert_eq!(errors(language, &(start.to_owned() + &each(fault, 1_000))).len(), ERRORS);
    }
}

#[test]
fn a_fault_at_every_level_is_still_an_error() {
    // To skip what is inside at each level comes to more than parsing will take on.
    for (language, start, open, statement, close) in [
        ("anf", "fn f() { ", "if 1 {", ";;", "} else ) "),
        ("shape", "s f() { ", "{", "skip;", "} x "),
        ("shy", "main :: ", "while x = x (", "skip;", ") x "),
    ] {
        let text = start.to_owned() + &nest(open, &statement.repeat(7_000), close, 1_000);
        let found = errors(language, &text);
        assert!(!found.is_empty() && found.iter().all(|it| it.code == Code::Syntax), "{found:?}");
    }
}

const ASKS: &str = "extern fn h() -> (n: int); fn main() {}";

#[test]
fn files_have_a_greatest_size() {
    let folder = Folder::with(&[("a.anf", ASKS)]);
    let most = 64 << 20;
    for (command, name) in [
        ("resverify", "b.anf"),
        ("resverify run a.anf --policy", "b.toml"),
        ("resverify run a.anf --host", "b.json"),
    ] {
        for (size, code) in [(most, "encoding"), (most + 1, "limit")] {
            folder.write(name, "\0\0");
            let (status, report) =
                folder.json(&format!("truncate -s {size} {name}; {command} {name}"));
            assert_eq!((status, first_code(&report)), (2, code), "{name}");
        }
    }
}

#[test]
fn data_has_a_greatest_depth_and_length() {
    let folder = Folder::with(&[("a.anf", ASKS)]);
    let number = |digits| format!("{{\"g\": [{}]}}", "9".repeat(digits));
    for (flag, name, text, code) in [
        ("--host", "b.json", nest("[", "", "]", 127), "type"),
        ("--host", "b.json", nest("[", "", "]", 128), "limit"),
        ("--host", "b.json", number(100_000), "name"),
        ("--host", "b.json", number(100_001), "limit"),
        ("--policy", "b.toml", format!("a = {}", nest("[", "", "]", 80)), "syntax"),
        ("--policy", "b.toml", format!("a = {}", nest("[", "", "]", 81)), "limit"),
    ] {
        folder.write(name, text);
        let (status, report) = folder.json(&format!("resverify run a.anf {flag} {name}"));
        assert_eq!((status, first_code(&report)), (2, code), "{report}");
    }
}

#[cfg(unix)]
#[test]
fn an_endless_device_is_too_large_and_a_pipe_is_read_once() {
    let folder = Folder::with(&[]);
    let (status, report) = folder.json("ln -s /dev/zero zero.anf; resverify zero.anf");
    assert_eq!((status, first_code(&report)), (2, "limit"));

    folder.write("text", "fn f() { var k = 0; for i in 0..9 { k = k + 1; } assert k == 9; }");
    assert_eq!(folder.run("mkfifo pipe.anf; cat text > pipe.anf & resverify pipe.anf").code, 0);
    for command in ["fmt", "infer --write"] {
        let done = folder.run(&format!("cat text > pipe.anf & resverify {command} pipe.anf"));
        assert!(done.code == 2 && (done.out + &done.err).contains("a pipe"), "{command}");
    }
}

#[test]
fn long_chains_of_lets_are_ordinary() {
    let block = each("  let x@@ = x@ + 1;\n", 50_000);
    let block = format!("fn main(x0: int) -> (r: int) {{\n{block}  return x50000;\n}}\n");
    let core = each("let (x@@) = add(x@, 1) in\n", 50_000);
    let core = format!("main :: \\ {core} ret (x50000) : (x0: int) -> (r: int)");
    let folder = Folder::with(&[("block.anf", &block), ("core.anf", &core)]);
    let done = folder.run(
        "set -e; ulimit -v 2000000; resverify fmt --check block.anf
        resverify erase --to rust core.anf > /dev/null
        resverify erase block.anf | resverify run - --args [1]",
    );
    assert_eq!((done.code, &*done.out), (0, "returned r = 50001\n"), "{done:?}");
}

#[test]
fn a_long_switch_fits_in_memory() {
    let shape = "s { struct c : (+,sf) ptr(c) -> (- int, - int) -> o. s : (+,sf) ptr(c) -> o.
        s X o- c X (M, N). }";
    let branches = each("?[root a, c a (@, b)] -> skip | ", 8_000);
    let text = format!("{shape} s f(s $s) {{ switch $s of {branches} _ -> skip; return $s }}");
    let done = Folder::with(&[("a.shape", &text)]).run("ulimit -v 2000000; resverify a.shape");
    assert_eq!(done.code, 0, "{done:?}");
}
