use std::collections::BTreeSet;

use diagnostics::Code;
use fastrand::Rng;

use crate::support::*;

#[test]
fn a_manager_is_never_dropped() {
    pairs(
        Code::Linearity,
        &[
            "fn f(\nm: mgr) { «consume(m);¦» }",
            "fn f() {\n «consume¦id»(init()); }",
            "fn f(m: mgr) {\n «consume(m)¦m»; }",
            "fn f(m: mgr) {\n let (a, «b) = split(m, {}); consume(b)¦_) = split(m, {})»; consume(a); }",
            "fn f() {\n let m = init(); «consume(m);¦» let m = init(); consume(m); }",
            "fn f() {\n var m = init(); «consume(m);¦» m = init(); consume(m); }",
            "fn f(\nm: mgr) { if true { «consume(m);¦» return; } consume(m); }",
            "fn f() { while false {\n let m = init(); «consume(m);¦» } }",
            "fn f() { if true {\n let m = init(); «consume(m);¦» } }",
            "f :: \\\n let (m) = init() in «let () = consume(m) in¦» ret () : () -> ()",
            "f :: \\ let () =\n loop (k = m) { «let () = consume(k) in¦» leave () } in ret () : (m: mgr) -> ()",
        ],
    );
}

#[test]
fn a_manager_is_never_used_twice() {
    pairs(
        Code::Linearity,
        &[
            "fn f(m: mgr) {\n consume(join(m, «init()¦m»)); }",
            "fn f(m: mgr) { let k = m; consume(k);\n «assert m == k¦consume(m)»; }",
            "fn f(m: mgr) -> (a: mgr, b: mgr) {\n return (m, «init()¦m»); }",
            "fn f(m: mgr) { for i in 0..2 {\n consume(m); «return;¦» } consume(m); }",
            "fn f(m: mgr) { var k = m;\n while false { k = id(k); consume(k); «k = init();¦» } consume(k); }",
            "fn f(m: mgr) { var k = m; while g(k) { k = init(); }\n «¦consume(k);» }
         fn g(m: mgr) -> (b: bool) { consume(m); return true; }",
            "f :: \\ let (k) = join { leave (m) } in\n «¦let () = consume(m) in» ret (k) : (m: mgr) -> (n: mgr)",
        ],
    );
}

#[test]
fn paths_that_meet_agree() {
    pairs(
        Code::Linearity,
        &[
            "fn f(m: mgr) { if true {\n consume(m); } «else { consume(m); }¦» }",
            "fn f(m: mgr) { var k = m; consume(k);\n if true { k = init(); } «else { k = init(); }¦» consume(k); }",
            "fn f(m: mgr) {\n «g(m) && true¦true && g(m)»; }
         fn g(m: mgr) -> (b: bool) { consume(m); return true; }",
            "fn f(m: mgr) { var k = m; if true { «¦k = id(k);» consume(k); } else { consume(k); }
         assert k == m; //~\n}",
        ],
    );
    accepted("fn f(m: mgr) { while true {} }");
    accepted("fn f(m: mgr) { var k = m; consume(k); while false { k = init(); consume(k); } }");
}

#[test]
fn the_report_shows_the_earlier_move() {
    let text = "fn f(m: mgr) { consume(m); f(m); }";
    let error = only_error(text);
    assert_eq!(&text[error.span.unwrap().range()], "f(m)");
    assert_eq!(&text[error.labels[0].span.range()], "consume(m)");
}

/// Which of two variables hold a manager, on each of the paths that come to a place.
type Paths = BTreeSet<[bool; 2]>;

enum Action {
    Consume(usize),
    Fill(usize),
    Move(usize, usize),
    Return,
    If(Vec<Action>, Vec<Action>),
    While(Vec<Action>),
}

/// Mostly does what suits the variables that are `full`, so that many programs are linear.
fn actions(rng: &mut Rng, depth: usize, mut full: [bool; 2], finally: [bool; 2]) -> Vec<Action> {
    let mut all = Vec::new();
    let toggle = |all: &mut Vec<_>, full: [bool; 2], wanted: [bool; 2], rng: &mut Rng| {
        let due = (0..2).filter(|&at| (full[at] != wanted[at]) != (rng.u8(..40) == 0));
        all.extend(due.map(|at| if full[at] { Action::Consume(at) } else { Action::Fill(at) }));
    };
    for _ in 0..rng.usize(..3) {
        let (mut next, from) = ([rng.bool(), rng.bool()], rng.usize(..2));
        let choice = rng.usize(..if depth == 0 { 2 } else { 5 });
        match choice {
            0 if full[from] => {
                let to = if full[1 - from] { from } else { 1 - from };
                next = full;
                next.swap(from, to);
                all.push(Action::Move(from, to));
            }
            0 | 1 => toggle(&mut all, full, next, rng),
            2 => {
                next = full;
                all.push(Action::While(actions(rng, depth - 1, full, next)));
            }
            _ => all.push(Action::If(
                actions(rng, depth - 1, full, next),
                actions(rng, depth - 1, full, next),
            )),
        }
        full = next;
    }
    let returns = rng.u8(..5) == 0;
    toggle(&mut all, full, if returns { [false; 2] } else { finally }, rng);
    all.extend(returns.then_some(Action::Return));
    all
}

fn text(actions: &[Action]) -> String {
    let line = |action: &Action| match action {
        Action::Consume(at) => format!("consume(m{at});\n"),
        Action::Fill(at) => format!("m{at} = init();\n"),
        Action::Move(from, to) => format!("m{to} = m{from};\n"),
        Action::Return => "return;\n".into(),
        Action::If(a, b) => format!("if c {{\n{}}} else {{\n{}}}\n", text(a), text(b)),
        Action::While(body) => format!("while c {{\n{}}}\n", text(body)),
    };
    actions.iter().map(line).collect()
}

/// Follows every path; `None` if one misuses a manager.
fn follow(actions: &[Action], paths: Paths) -> Option<Paths> {
    let set = |paths: Paths, at: usize, to: bool| -> Option<Paths> {
        let flip =
            |mut path: [bool; 2]| (std::mem::replace(&mut path[at], to) != to).then_some(path);
        paths.into_iter().map(flip).collect()
    };
    actions.iter().try_fold(paths, |paths, action| match action {
        Action::Consume(at) => set(paths, *at, false),
        Action::Fill(at) => set(paths, *at, true),
        Action::Move(from, to) => set(set(paths, *from, false)?, *to, true),
        Action::Return => paths.iter().all(|path| *path == [false; 2]).then(Paths::new),
        Action::If(a, b) => Some(&follow(a, paths.clone())? | &follow(b, paths)?),
        Action::While(body) => {
            (0..4).try_fold(paths, |all, _| Some(&follow(body, all.clone())? | &all))
        }
    })
}

#[test]
fn the_verdict_is_that_of_following_every_path() {
    let mut rng = Rng::with_seed(1);
    let mut verdicts = [0, 0];
    for _ in 0..600 {
        let mut body = actions(&mut rng, 3, [true; 2], [false; 2]);
        body.push(Action::Return);
        let source =
            format!("fn f(c: bool) {{ var (m0, m1) = (init(), init());\n{}}}", text(&body));
        let is_linear = follow(&body, Paths::from([[true; 2]])).is_some();
        if is_linear {
            accepted(&source);
        } else {
            let errors = errors(&source);
            assert!(
                !errors.is_empty() && errors.iter().all(|e| e.1 == Code::Linearity),
                "{source}"
            );
        }
        verdicts[usize::from(is_linear)] += 1;
    }
    assert!(verdicts.iter().all(|&count| count > 50), "{verdicts:?}");
}
