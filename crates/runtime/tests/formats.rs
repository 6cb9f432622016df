//! Values as JSON, and policy files.

use diagnostics::{Source, Sources};
use logic::Sort;
use resverify_runtime::{Quotas, json};

fn round_trip(text: &str, sort: Sort, infinity: bool) -> Result<String, String> {
    let value = json::decode(&serde_json::from_str(text).expect("JSON"), sort, infinity)?;
    Ok(json::encode(&value).to_string())
}

#[test]
fn values_come_back_exactly() {
    let huge = format!("-{}", "9".repeat(400));
    for (text, sort) in [
        ("null", Sort::Unit),
        ("true", Sort::Bool),
        (&huge, Sort::Int),
        (r#""inf""#, Sort::Int),
        (r#""inf""#, Sort::Res),
        (r#"{"a":18446744073709551617,"b":"inf"}"#, Sort::Bag),
        (r#"[[],["\u0000λ"]]"#, Sort::array_of(Sort::array_of(Sort::Str))),
    ] {
        assert_eq!(round_trip(text, sort, true).as_deref(), Ok(text));
    }
    assert_eq!(round_trip(r#"{"a":0}"#, Sort::Bag, false).as_deref(), Ok("{}"));
}

#[test]
fn wrong_values_are_explained() {
    for (text, sort, why) in [
        ("1.5", Sort::Int, "expected an integer, found 1.5"),
        (r#""7""#, Sort::Int, r#"expected an integer, found "7""#),
        (r#""inf""#, Sort::Int, r#""inf" is an integer only under `use infinity;`"#),
        (r#"{"a":-1}"#, Sort::Bag, r#"the count of "a" is negative"#),
        ("[true,0]", Sort::array_of(Sort::Bool), "at index 1: expected true or false, found 0"),
    ] {
        assert_eq!(round_trip(text, sort, false), Err(why.into()));
    }
}

/// The denials of each request in turn, or the line of the error in the policy.
fn denials(policy: &str, requests: &[&str]) -> Result<Vec<String>, usize> {
    let mut sources = Sources::default();
    let file = sources.add(Source::new("policy.toml", policy));
    let mut quotas = Quotas::parse(&sources, file)
        .map_err(|fault| sources.position(fault.span.expect("a place")).line)?;
    let deny = |request: &&str| {
        let request = json::decode_bag(&serde_json::from_str(request).expect("JSON"), true);
        quotas.deny(&request.expect("a multiset")).to_string()
    };
    Ok(requests.iter().map(deny).collect())
}

#[test]
fn quotas_are_spent_across_the_run() {
    let policy = "[[quota]]\npattern = 'sms:*'\neach = 2\ntotal = 5";
    let requests = [r#"{"sms:a": 1}"#, r#"{"sms:a": 3}"#, r#"{"sms:c": 2, "sms:b": 2}"#];
    assert_eq!(denials(policy, &requests).unwrap(), ["{}", r#"{"sms:a": 2}"#, r#"{"sms:c": 1}"#]);
}

#[test]
fn the_first_pattern_that_matches_decides() {
    let quotas = "[[quota]]\npattern = 'a?'\ntotal = 0\n[[quota]]\npattern = 'a*'";
    let request = [r#"{"ab": 1, "abc": 9, "b": 1}"#];
    assert_eq!(denials(quotas, &request).unwrap(), [r#"{"ab": 1, "b": 1}"#]);
    let lenient = format!("default = 'grant'\n{quotas}");
    assert_eq!(denials(&lenient, &request).unwrap(), [r#"{"ab": 1}"#]);
}

#[test]
fn an_unlimited_request_is_granted_whole_or_not_at_all() {
    let policy = "[[quota]]\npattern = 'a'\neach = 2\n[[quota]]\npattern = 'b'";
    let requests = [r#"{"a": "inf", "b": "inf"}"#, r#"{"a": 2, "b": "inf"}"#];
    assert_eq!(denials(policy, &requests).unwrap(), [r#"{"a": inf}"#, "{}"]);
}

#[test]
fn a_mistake_in_a_policy_has_its_line() {
    for (policy, line) in [
        ("\nquotas = 1", 2),
        ("default = 'allow'", 1),
        ("[[quota]]\npattern = 'a'\nlimit = 3", 3),
        ("[[quota]]\npattern = 'a'\neach = -1", 3),
        ("\n[[quota]]\neach = 1", 2),
        ("[[quota]]\npattern = sms:*", 2),
    ] {
        assert_eq!(denials(policy, &[]), Err(line), "{policy}");
    }
}
