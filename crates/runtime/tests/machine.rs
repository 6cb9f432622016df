//! The stack, registers, fuel and memory.

mod common;

use anf::{CallGraph, FunctionId};
use common::{compile, outcome};
use logic::{Bag, Value};
use resverify_runtime::{Dice, Machine, Options, Outcome, Script, World};

const LIMIT: &str = "the run's values and calls take more than 4 MiB";

#[test]
fn a_million_calls_deep_fit_in_a_hundred_megabytes() {
    let program =
        compile("fn main(n: int) -> (r: int) { if n == 0 { return 0; } return 1 + main(n - 1); }")
            .program;
    let (entry, args) = (program.find("main").unwrap(), vec![Value::int(1_000_000)]);
    let machine = Machine::new(&program).with_memory(100 << 20);
    let run = machine.run(entry, args.clone(), &mut Script::default().world(), &Options::default());
    assert_eq!(run.outcome, Outcome::Returned(args));
}

#[test]
fn tail_calls_keep_no_frame() {
    for (text, result) in [
        ("fn main(n: int) { if n > 0 { main(n - 1); } }", ""),
        ("fn main(n: int) { if n > 0 { if n % 2 == 0 { main(n - 1); } else { main(n - 1); } } }", ""),
        ("fn main(n: int) -> (r: int) { var r = 7; if n > 0 { r = main(n - 1); } return r; }", "7"),
        ("fn main(n: int) -> (r: int) { while n > 0 { return main(n - 1); } return 7; }", "7"),
        (
            "fn main(n: int) -> (r: int) { return even(n, 7); }
             fn even(n: int, k: int) -> (r: int) ensures r == k { if n == 0 { return k; } return odd(n - 1, k); }
             fn odd(n: int, k: int) -> (r: int) ensures r >= k { return even(n - 1, k); }",
            "7",
        ),
    ] {
        assert_eq!(outcome(text, "[180000]"), result, "{text}");
    }
}

#[test]
fn every_ensures_in_a_chain_of_tail_calls_is_checked() {
    let text = "fn main(n: int) -> (r: int) ensures n != 3 {
        if n == 0 { return 0; }
        return main(n - 1); }";
    assert_eq!(outcome(text, "[2]"), "0");
    assert_eq!(outcome(text, "[9]"), "postcondition at 3: `main` breaks its `ensures`");
}

#[test]
fn runaway_programs_meet_a_limit() {
    for (body, message) in [
        ("return 1 + main();", LIMIT),
        ("var n = 2; while true { n = n * n; } return n;", "an integer grows past 1048576 bits"),
        (
            "var s = \"ab\"; while true { s = s ++ s; } return 0;",
            "a string grows past 524288 bytes",
        ),
        ("var a = [0]; while true { a = a[len(a) := 0]; } return 0;", LIMIT),
        (
            "var a = [[0]]; while true { let b = a[len(a) - 1]; a = a[len(a) := b[len(b) := 0]]; } return 0;",
            LIMIT,
        ),
        ("while true { tick(); } return 0;", LIMIT),
    ] {
        let text = format!("extern fn tick(); fn main() -> (r: int) {{ {body} }}");
        assert_eq!(outcome(&text, "[]"), format!("limit at 1: {message}"), "{body}");
    }
}

#[test]
fn garbage_does_not_count_towards_the_limit() {
    let text = "fn main() -> (n: int) {
        var s = \"ab\";
        for i in 0..15 { s = s ++ s; }
        var a = [s];
        for i in 0..500 { a = a[len(a) := s][0 := s ++ s]; }
        return len(a); }";
    assert_eq!(outcome(text, "[]"), "501");
}

#[test]
fn values_outlast_calls_that_use_few_or_many_registers() {
    let sum = |count: usize, first: &str| {
        let lets: String = (0..count).map(|i| format!("let x{i} = same(n + {i});\n")).collect();
        let add = |i| format!("if x{i} >= 0 {{ assert x{i} >= n; sum = sum + x{i}; }}\n");
        let adds: String = (0..count).map(add).collect();
        format!("{lets} var sum = {first}; {adds} return sum;")
    };
    // `small` has few variables itself, but leads to more of them than `main` saves for `same`.
    let text = format!(
        "class Base {{ fn m(n: int) -> (r: int) {{ return 0; }} }}
         class Large extends Base {{ fn m(n: int) -> (r: int) {{ {} }} }}
         fn same(n: int) -> (r: int) {{ return n; }}
         fn small(o: Base) -> (r: int) {{ return o.m(1000); }}
         fn main(n: int) -> (r: int) {{ {} }}",
        sum(10, "0"),
        sum(200, "small(new Large())"),
    );
    let expected = (1000..1010).chain(0..200).sum::<i32>();
    assert_eq!(outcome(&text, "[0]"), expected.to_string());
}

#[test]
fn fuel_counts_calls_and_turns() {
    let program =
        compile("extern fn tick(); fn f() { tick(); } fn main() { for i in 0..3 { f(); } }");
    let with = |fuel| {
        let options = Options { fuel: Some(fuel), interpretation: None };
        let run = program.run("[]", &Script::default(), &options);
        (program.show(&run), run.events.len())
    };
    assert_eq!(with(9), (String::new(), 3));
    assert_eq!(with(8), ("out of fuel".into(), 3));
    assert_eq!(with(7), ("out of fuel".into(), 2));
}

/// Notes how many values share what each host call is given.
struct Owners(Vec<usize>);

impl World for Owners {
    fn answer(&mut self, _: &anf::Function, args: &[Value]) -> Vec<Value> {
        if let [Value::Array(array), Value::Bag(bag)] = args {
            self.0.extend([
                std::sync::Arc::strong_count(array),
                std::sync::Arc::strong_count(bag.storage()),
            ]);
        }
        args.to_vec()
    }

    fn deny(&mut self, _: &Bag) -> Bag {
        Bag::default()
    }
}

#[test]
fn no_stale_copy_stands_in_the_way_of_an_update_in_place() {
    let program = compile(
        "extern fn look(a: int[], b: res{}) -> (c: int[], d: res{});
         fn pass(a: int[], b: res{}, unused: int[]) -> (c: int[], d: res{}) { return look(a, b); }
         fn main() {
             var a = [0];
             var b = {fromstr(\"x\"): 1};
             for i in 0..3 invariant len(a) > size(b) - 1 {
                 let old = id(a);
                 if i > 9 { b = {fromstr(\"y\"): len(old)}; }
                 (a, b) = pass(a, b, a);
             }
         }",
    )
    .program;
    let (entry, mut owners) = (program.find("main").unwrap(), Owners(Vec::new()));
    Machine::new(&program).unrecorded().run(entry, Vec::new(), &mut owners, &Options::default());
    assert_eq!(owners.0, [1; 6]);
}

/// A random block over the variables `v0` to `v3`, which can also be carried out directly.
enum Step {
    Add(usize, usize, usize),
    Call(usize, usize, usize),
    If(usize, Vec<Step>, Vec<Step>),
    Thrice(Vec<Step>),
    Return(usize),
}

fn steps(random: &mut fastrand::Rng, depth: u32) -> Vec<Step> {
    let step = |_| {
        let [a, b, c] = [(); 3].map(|()| random.usize(..4));
        match random.u32(..if depth == 0 { 2 } else { 5 }) {
            0 => Step::Add(a, b, c),
            1 => Step::Call(a, b, c),
            2 => Step::If(a, steps(random, depth - 1), steps(random, depth - 1)),
            3 => Step::Thrice(steps(random, depth - 1)),
            _ => Step::If(a, vec![Step::Return(b)], Vec::new()),
        }
    };
    (0..depth % 2 + 2).map(step).collect()
}

fn text(block: &[Step]) -> String {
    let one = |step: &Step| match step {
        Step::Add(a, b, c) => format!("v{a} = (v{b} + v{c}) % 1009;\n"),
        Step::Call(a, b, c) => format!("v{a} = mix(v{b}, v{c}); assert v{c} >= 0;\n"),
        Step::If(a, yes, no) => {
            format!("if v{a} % 3 == 0 {{ {} }} else {{ {} }}\n", text(yes), text(no))
        }
        Step::Thrice(body) => format!("for i in 0..3 {{ {} }}\n", text(body)),
        Step::Return(a) => format!("return v{a};\n"),
    };
    block.iter().map(one).collect()
}

/// `Err` is an early return.
fn carry_out(block: &[Step], v: &mut [i64; 4]) -> Result<(), i64> {
    block.iter().try_for_each(|step| {
        match *step {
            Step::Add(a, b, c) => v[a] = (v[b] + v[c]) % 1009,
            Step::Call(a, b, c) => v[a] = (v[b] * 7 + v[c] + 1) % 1009,
            Step::If(a, ref yes, ref no) => carry_out(if v[a] % 3 == 0 { yes } else { no }, v)?,
            Step::Thrice(ref body) => (0..3).try_for_each(|_| carry_out(body, v))?,
            Step::Return(a) => return Err(v[a]),
        }
        Ok(())
    })
}

#[test]
fn random_control_flow_agrees_with_a_direct_evaluation() {
    for seed in 0..200 {
        let random = &mut fastrand::Rng::with_seed(seed);
        let (block, n) = (steps(random, 3), random.i64(0..1000));
        let program = format!(
            "fn mix(a: int, b: int) -> (r: int) {{ return (a * 7 + b + 1) % 1009; }}
             fn main(n: int) -> (r: int) ensures n + r >= 0 {{
                 var v0 = n; var v1 = n + 1; var v2 = 5; var v3 = n;\n{} return v0; }}",
            text(&block)
        );
        let mut values = [n, n + 1, 5, n];
        let expected = carry_out(&block, &mut values).err().unwrap_or(values[0]);
        assert_eq!(outcome(&program, &format!("[{n}]")), expected.to_string(), "{program}");
    }
}

#[test]
fn dice_take_their_literals_from_the_nearest_functions() {
    let link = |at: usize| format!("fn f{at}(n: int) {{ f{}(n); }}", at + 1);
    let chain: String = (0..300).map(link).collect();
    let program = compile(&(chain + "fn f300(n: int) { assert n != 5000; }")).program;
    let calls = CallGraph::new(&program);
    let throws_it = |entry| {
        let mut dice = Dice::new(&program, &calls, FunctionId(entry));
        (0..200).any(|_| dice.arguments() == [Value::Int(5000.into())])
    };
    assert_eq!([0, 200].map(throws_it), [false, true]);
}
