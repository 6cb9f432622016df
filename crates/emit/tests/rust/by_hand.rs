//! What the interpreter has no say in: machine integers, the stack, names, and what is public.

use resverify_emit::rust;

use crate::batch::Batch;
use crate::compile;

const BORDER: &str = include_str!("inputs/border.anf");

fn modules() -> Batch {
    let batch = Batch::new();
    let programs = [
        ("border.rs", BORDER),
        ("depth.rs", include_str!("inputs/depth.anf")),
        ("names.rs", include_str!("inputs/names.anf")),
        ("numbers.rs", include_str!("inputs/numbers.anf")),
        ("unlimited.rs", include_str!("inputs/unlimited.anf")),
    ];
    programs.iter().for_each(|(name, text)| batch.add(name, &rust(&compile(text))));
    batch
}

#[test]
fn a_users_tests_pass() {
    let (batch, tests) = (modules(), include_str!("inputs/user.rs"));
    batch.add("main.rs", tests);
    let passed = format!("{} passed; 0 failed", tests.matches("#[test]").count());
    assert!(batch.run("--edition 2024 --test", "").contains(&passed));
}

#[test]
fn a_library_can_export_a_module_with_all_documented() {
    let batch = modules();
    let module = |name| format!("/// A module.\npub mod {name} {{ include!(\"{name}.rs\"); }}\n");
    let modules = ["border", "names", "unlimited"].map(module).concat();
    batch.add("lib.rs", &format!("//! A crate.\n#![forbid(unsafe_code, missing_docs)]\n{modules}"));
    assert_eq!(batch.rustc("lib.rs", "--edition 2021 --crate-type lib --emit metadata"), Ok(()));
}

#[test]
fn nothing_that_rests_on_a_proof_can_be_called() {
    let batch = modules();
    let hidden =
        ["spends", "passes", "opens", "inner", "verified::code::outer", "Door::open_enter"];
    let uses =
        hidden.map(|name| format!("fn {}_() {{\nlet _ = {name};\n}}\n", name.replace(':', "_")));
    batch.add("lib.rs", &format!("include!(\"border.rs\");\n{}", uses.concat()));
    let flags = "--edition 2024 --crate-type lib --emit metadata --error-format short -A warnings";
    let said = batch.rustc("lib.rs", flags).unwrap_err();
    for (at, name) in hidden.iter().enumerate() {
        assert!(said.contains(&format!("lib.rs:{}:", 3 * at + 3)), "{name}\n{said}");
    }
}

#[test]
fn the_docs_name_each_duty() {
    let module = rust(&compile(BORDER));
    let header: Vec<_> = module.lines().filter_map(|line| line.strip_prefix("// - ")).collect();
    let duties = [
        "`partly` requires `secret(n)`",
        "`partly` requires `n > 5 ==> secret(n + 1) && n < 9`",
        "`quote` ensures `n == price(item)`",
        "`axiom never_free: forall s: str :: price(s) > 0`",
    ];
    assert_eq!(header, [duties, ["`Door.open`", "`spends`", "`passes`", "`opens`"]].concat());
    assert!(module.contains("duty to meet:\n    /// - `secret(n)`\n"));
    assert!(module.contains("duty to meet:\n        /// - `n == price(item)`\n"));
}

#[test]
fn the_code_reads_as_the_program_does_without_its_bookkeeping() {
    let module = rust(&compile(
        "extern fn send(user: str);
        fn pay(cost: res{}, m: mgr) -> (rest: mgr) {
          let (rest, taken) = split(m, cost);
          consume(assertAtLeast(taken, cost));
          return rest;
        }
        fn main(users: str[]) -> (sent: int) {
          let (granted, denied) = enable(init(), bagof(users));
          var (quota, sent) = (granted, 0);
          for user in users {
            if denied == {} && user != \"\" {
              quota = pay({fromstr(user): 1}, quota);
              send(user);
              sent = sent + 1;
            }
          }
          consume(quota);
          return sent;
        }",
    ));
    let expected = "
        pub fn main(host: &mut dyn Host, users: &[String]) -> Result<i64, Error> {
            let denied = request(host, &bag::of_array(users)?)?;
            let mut sent = 0;
            for user in users {
                if denied.is_empty() && user != \"\" {
                    host.send(user);
                    sent = int::add(sent, 1)?;
                }
            }
            Ok(sent)
        }";
    assert!(module.contains(expected) && !module.contains("pay"), "{module}");
}

/// The need to own it goes from callee to caller, against the order of the functions.
#[test]
fn an_array_that_goes_round_a_cycle_is_copied_only_on_the_way_in() {
    let module = rust(&compile(
        "pub fn main(a: int[]) -> (n: int) { return len(grow(a)); }
        fn grow(a: int[]) -> (b: int[]) { if len(a) > 9 { return a; } return one(a[len(a) := 1]); }
        fn one(a: int[]) -> (b: int[]) { let b = two(a); return b[0 := 1]; }
        fn two(a: int[]) -> (b: int[]) { let b = three(a); return b[0 := 2]; }
        fn three(a: int[]) -> (b: int[]) { let b = grow(a); return b[0 := 3]; }",
    ));
    assert_eq!(module.matches("a: Vec<i64>").count(), 5, "{module}");
    assert_eq!(module.matches("a.to_vec()").count(), 1, "{module}");
}
