//! Tables of protocol states that leave something out.

use proof::Fault::*;

use crate::support::{UNPROVED, check, refused};

/// Its method is function 0.
const CLASS: &str = "class C { effects e; field busy: bool; fn m() asserts e; }";
const UNSAFE: &str = "fn main() { new C().m(); }";
/// For a function without calls, joins or loops.
const PLAIN: &str = "row 0 locals; next 1; row 1 locals";

#[track_caller]
fn unfit(program: &str, lines: &str) {
    let checked = check(&format!("{CLASS} {program}"), lines);
    assert!(matches!(checked, Err((_, Table(_)))), "{lines}: {checked:?}");
}

#[test]
fn protocols_need_a_table_that_leads_to_no_fault() {
    let (idle, table) = (format!("{CLASS} fn main() {{}}"), format!("summary 1; {PLAIN}; end"));
    assert_eq!(check(&idle, &table), Ok(()));
    refused(&format!("{CLASS} {UNSAFE}"), &table, UNPROVED);
    refused(&idle, "summary 1; row 0 locals; end", UNPROVED);
    for lines in ["", "summary 1;", "summary 1; row 0 locals; next 1;", "summary 9; row 0 locals;"]
    {
        unfit("fn main() {}", &format!("{lines} end"));
    }
    refused(&idle, "row 0 locals", Expected("`summary`"));
    refused(&idle, "t null; summary 1; row 0 closed 0", Expected("a variable"));
}

#[test]
fn a_duty_is_met_from_the_start_and_for_all_arguments() {
    unfit(UNSAFE, "summary 1; row 1 locals; end");
    unfit(UNSAFE, "t false; summary 1; row 0 locals; claim 0; end");
}

#[test]
fn no_table_excuses_an_object_without_a_key() {
    unfit("fn main() { var o = new C(); o = o; o.m(); }", &format!("summary 1; {PLAIN}; end"));
}

#[test]
fn a_call_needs_a_summary_of_its_callee_that_watches_enough() {
    let program = |body| format!("{CLASS} fn idle() {{}} fn g() {{ {body} }} fn main() {{ g(); }}");
    let table = |summary: &str| {
        let main = "row 0 locals; next 1; call 2 1; row 2 locals; next 2; row 1 locals";
        format!("summary 1; {PLAIN}; summary {summary}; summary 3; {main}; end")
    };
    assert_eq!(check(&program(""), &table(&format!("2; {PLAIN}"))), Ok(()));
    for summary in [format!("1; {PLAIN}"), format!("2; {}", PLAIN.replace("locals", "values"))] {
        refused(&program("new C().m();"), &table(&summary), UNPROVED);
    }
}

#[test]
fn what_a_row_knows_of_a_variable_ends_when_that_is_bound_again() {
    // The variables are `o`, `first` and `busy`.
    let program = format!(
        r"{CLASS} main :: \ let (o) = new C() in let () = loop (first = true) {{
                let (busy) = o.busy in
                if busy then if first then ret () else let () = o.m() in ret ()
                else continue (false)
            }} in ret () : () -> ()"
    );
    let table = "t var 1 bool; t var 2 bool; t true; t false; summary 1; row 0 locals; next 1
        row 2 locals; value 0 2; next 2 3; row 2 locals; value 0 3; value 1 3; next 2
        row 1 locals; end";
    refused(&program, table, UNPROVED);
}
