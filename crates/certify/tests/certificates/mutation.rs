//! No change to a certificate gets an unsafe program accepted. Certificates hold no digest, so
//! there is none to recompute: only the proofs stand between a broken program and acceptance.

use diagnostics::Verdict;
use fastrand::Rng;

use crate::support::{Subject, setting};

/// Safe programs, each with the edits that make it unsafe and keep the shape of its conditions.
const PROGRAMS: &[(&str, &[(&str, &str)])] = &[
    (
        "fn spend(c: res, m: mgr) -> (rest: mgr) requires count(m, c) >= 2 ensures m == rest + {c: 2} {
           let (left, part) = split(m, {c: 2});
           consume(assertAtLeast(part, {c: 2}));
           return left;
         }",
        &[(">= 2", ">= 1"), ("(part, {c: 2})", "(part, {c: 3})"), ("rest + {c: 2}", "rest + {c: 3}")],
    ),
    (
        "fn get(a: int[], i: int) -> (v: int) { return a[i]; }
         fn total(a: int[]) -> (sum: int) {
           var sum = 0;
           var i = 0;
           while i < len(a) { sum = sum + get(a, i); i = i + 1; }
           return sum;
         }",
        &[("i < len", "i <= len"), ("i = 0", "i = -1"), ("i + 1", "i - 1"), ("fn get", "pub fn get")],
    ),
    (
        "fn down(n: int) -> (r: int) { if n <= 0 { return 1; } return down(n - 1) + 2; }
         fn main(n: int) -> (r: int) requires n >= 0 { return 9 / down(n); }",
        &[("return 1", "return 0"), ("+ 2", "- 1")],
    ),
    (
        "lemma l(a: int[], s: str, k: int) requires s == \"a\" && 0 <= k < len(a)
           requires forall i: int :: 0 <= i < len(a) ==> a[i] == 2 * i
           ensures s != \"b\" && a[k] != 5;",
        &[("!= 5", "!= 4"), ("!= \"b\"", "!= \"a\""), ("0 <= i", "1 <= i - 9")],
    ),
    (
        "class File {
           effects read, close;
           fn read() -> (more: bool) asserts read;
           fn close() asserts close;
           scoped fn open() permits [read* close] { enter {} finally {} }
         }
         fn drain(f: File) { while f.read() {} }
         fn main(n: int) {
           let f = new File();
           scope f.open() { drain(f); if n > 0 { f.close(); } if n < 1 { f.close(); } }
         }",
        &[("n < 1", "n < 2"), ("n < 1", "n < 0"), ("read* close", "read close"), ("{ drain(f);", "{ f.close(); drain(f);")],
    ),
    (
        "fn nest(n: int) { if n > 0 { let p = malloc(); nest(n - 1); free(p); } }
         fn main(n: int) requires 0 <= n <= 3 heap <= n { nest(n); }",
        &[("heap <= n", "heap <= n - 1"), ("n > 0", "n > -1"), ("nest(n);", "nest(n + 1);")],
    ),
    (
        "use infinity; fn less(n: int) -> (r: int) requires n < inf ensures r < n { return n - 1; }",
        &[("n < inf", "n <= inf"), ("- 1", "- 0")],
    ),
];

fn mutate(lines: &mut Vec<String>, rng: &mut Rng) {
    let (here, there) = (rng.usize(1..lines.len()), rng.usize(1..lines.len()));
    let mut words: Vec<_> = lines[here].split(' ').map(str::to_owned).collect();
    let at = rng.usize(..words.len());
    match rng.u8(..10) {
        0 if lines.len() > 3 => return drop(lines.remove(here)),
        1 => return lines.swap(here, there),
        2 => return lines.insert(here, lines[there].clone()),
        3 => {
            let place = ["requires", "ensures", "heap", "invariant 1", "assert 0"][rng.usize(..5)];
            let claim = ["t false".into(), format!("infer {} {place} 0", rng.u8(..2))];
            return drop(lines.splice(1..1, claim));
        }
        4 => return lines.insert(1, format!("transparent {}", rng.u8(..2))),
        5 => drop(words.remove(at)),
        6 => words[at] = rng.choice(Vec::from_iter(lines[there].split(' '))).unwrap_or("").into(),
        7 => words[at] = words[at].strip_prefix('!').map_or(format!("!{}", words[at]), Into::into),
        _ => {
            let n = words[at].parse::<i64>().unwrap_or(0);
            words[at] = [n + 1, n - 1, -n, 0, 2 * n][rng.usize(..5)].to_string();
        }
    }
    lines[here] = words.join(" ");
}

/// How many lines the checker gets through; none if it accepts.
fn progress(subject: &Subject, lines: &[String]) -> Option<usize> {
    let refusal = proof::check(&subject.program, lines.join("\n").as_bytes()).err()?;
    Some(lines.len() + 1 - refusal.line.min(lines.len()))
}

#[test]
fn a_tampered_certificate_never_proves_a_broken_program() {
    let mut rng = Rng::with_seed(setting("SEED") as u64);
    for (text, edits) in PROGRAMS {
        let safe = Subject::new(text).unwrap();
        let honest: Vec<_> = safe.certificate().lines().map(str::to_owned).collect();
        for (from, to) in *edits {
            let broken = Subject::new(&text.replacen(from, to, 1)).unwrap();
            assert_eq!(broken.analyse().findings.verdict(), Verdict::Failed, "{from} to {to}");
            // A change is kept if the checker then stops no further from the end, as a forger's would be.
            let mut best = honest.clone();
            let mut left = progress(&broken, &best).expect("the honest certificate is refused");
            for _ in 0..150 * setting("ROUNDS") {
                let mut lines = best.clone();
                (0..rng.u8(1..3)).for_each(|_| mutate(&mut lines, &mut rng));
                let now = progress(&broken, &lines);
                let now = now.unwrap_or_else(|| panic!("{from} to {to}:\n{}", lines.join("\n")));
                if now <= left {
                    (best, left) = (lines, now);
                }
            }
        }
    }
}

#[test]
fn a_certificate_that_is_cut_short_or_lacks_a_step_is_refused() {
    let subject = Subject::new(PROGRAMS[0].0).unwrap();
    let honest: Vec<_> = subject.certificate().lines().map(str::to_owned).collect();
    for at in 0..honest.len() {
        assert!(progress(&subject, &honest[..at]).is_some());
        assert!(progress(&subject, &[&honest[..at], &honest[at + 1..]].concat()).is_some());
    }
}
