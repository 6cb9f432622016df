//! Each rule, with a step that it accepts and the near misses that it refuses.

use proof::Fault::{self, *};

use crate::support::{check, refused};

/// Its goal takes the terms 0 and 1, and nothing proves it.
const HOPELESS: &str = "spec fn f(n: int) -> int; spec fn g(n: int) -> int; \
                        spec fn twice(n: int) -> int = n + n; lemma l(goal: bool) ensures goal;";

const TERMS: &str = "
    x = var 1 int; y = var 2 int; z = var 3 int; p = var 4 bool; q = var 5 bool; s = var 6 str
    m = var 7 res{}; ints = var 8 int[]; strs = var 9 str[]; a = str \"a\"; b = str \"b\"
    zero = int 0; one = int 1; two = int 2; x2 = mul two x; xy = mul x y; zy = mul z y; y2 = mul two y
    x<=y = le x y; y<=x = le y x; x<y = lt x y; y<=z = le y z; z<x = lt z x; x<=0 = le x zero
    x=y = eq x y; z=y = eq z y; x=z = eq x z; 2x=1 = eq x2 one; xy=1 = eq xy one; p=q = eq p q
    s=a = eq s a; s=b = eq s b; p&q = and p q; p|q = or p q; p>q = implies p q; pick = ite p x y
    least = min x y; x=least = eq least x; fx = spec 0 int x; fy = spec 0 int y; gy = spec 1 int y
    fx=fy = eq fx fy; len_ints = len ints; len_strs = len strs; v = bound 0 int; v<=x = le v x
    all = forall int v<=x; some = exists int v<=x";

/// The outcome of `steps`, in which the names of [`TERMS`] stand for their numbers.
fn steps_in(program: &str, steps: &str) -> Result<(), Fault> {
    let named: Vec<_> =
        TERMS.split([';', '\n']).filter_map(|line| line.split_once(" = ")).collect();
    let word = |word: &str| {
        let (sign, name) = word.split_at(usize::from(word.starts_with('!')));
        let at = named.iter().position(|(known, _)| known.trim() == name);
        at.map_or(word.to_owned(), |at| format!("{sign}{}", at + 2))
    };
    let line = |line: &str| line.split_whitespace().map(word).collect::<Vec<_>>().join(" ");
    let definitions = named.iter().map(|(_, term)| format!("t {}", line(term)));
    let lines: Vec<_> = definitions.chain(steps.split(';').map(line)).collect();
    match check(program, &format!("prove 0; {}; stop", lines.join(";"))) {
        Err((at, _)) if at == "stop" => Ok(()),
        Err((at, fault)) if Some(&at) == lines.last() => Err(fault),
        other => panic!("{steps}: {other:?}"),
    }
}

#[track_caller]
fn accepted(steps: &str) {
    assert_eq!(steps_in(HOPELESS, steps), Ok(()));
}

#[track_caller]
fn missed(steps: &str, fault: Fault) {
    assert_eq!(steps_in(HOPELESS, steps), Err(fault));
}

#[test]
fn terms_are_well_sorted() {
    accepted("t write ints x y; t count m s; t prefix strs x; t stray sub x y; t witness all");
    for term in [
        "add x p",
        "add x",
        "add x y z",
        "not x",
        "and p",
        "and p x",
        "eq x s",
        "ite x x y",
        "ite p x s",
        "read m x",
        "read ints s",
        "write ints x s",
        "count m x",
        "single x x",
        "bagof ints",
        "prefix ints x",
        "sum m x",
        "concat s x",
        "forall int x",
        "spec 0 int s",
        "spec 0 bool x",
        "spec 0 int x x",
        "spec 9 int x",
        "stray add x y",
        "witness p",
        "int 1 x",
    ] {
        missed(&format!("t {term}"), IllSorted);
    }
    missed("t add x 999", Unknown("term"));
    missed("t plus x y", Unknown("operator"));
}

#[test]
fn proofs_speak_the_language_of_the_axioms() {
    for term in ["var 1 res", "empty res[]", "fromstr s", "size m", "spec 2 int x"] {
        missed(&format!("t {term}"), IllSorted);
    }
}

#[test]
fn inf_needs_use_infinity() {
    assert_eq!(steps_in(&format!("use infinity; {HOPELESS}"), "t inf"), Ok(()));
    missed("t inf", IllSorted);
}

#[test]
fn bound_variables_stay_under_their_quantifiers() {
    missed("t forall str v<=x", IllSorted);
    missed("t witness v<=x", Open);
    missed("sum 1 v<=x", Open);
    missed("instance all v", Open);
    missed("axiom division v x", Open);
}

#[test]
fn knowledge_is_what_comes_before_the_goal() {
    let program = "lemma l(p: bool, q: bool) requires p ensures p ensures q ensures p;";
    let first = "prove 0; known 0; qed 0";
    refused(program, "prove 0; known 1", Unknown("fact"));
    refused(program, &format!("{first}; known 1; qed 1"), NoConflict);
    refused(program, &format!("{first}; known 2"), Unknown("fact"));
}

#[test]
fn axioms_of_users_are_the_declared_ones() {
    let program = "spec fn p() -> bool; axiom a: p(); lemma l() ensures p();";
    assert_eq!(check(program, "prove 0; assumed 0; qed 0; end"), Ok(()));
    refused(program, "prove 0; assumed 1", Unknown("axiom"));
}

#[test]
fn built_in_axioms_take_fitting_terms() {
    accepted("axiom count_not_negative m s; axiom length_of_write ints x y");
    missed("axiom count_is_negative m s", Unknown("axiom"));
    missed("axiom count_not_negative s m", Misapplied);
    missed("axiom count_not_negative m", Misapplied);
    missed("axiom length_of_write ints x s", Misapplied);
    missed("axiom unequal_at_some_index ints strs", Misapplied);
}

#[test]
fn quantifiers_are_opened_in_the_right_direction() {
    accepted("instance all y; t witness some; witness some");
    missed("instance all s", Misapplied);
    missed("instance p x", Misapplied);
    missed("witness x<=y", Misapplied);
    // `forall v :: v <= x` gives `y <= x`, and `exists` does not.
    let implication = TERMS.split([';', '\n']).filter(|it| it.contains(" = ")).count() + 2;
    accepted(&format!("instance all y; def {implication} 0; unit !all y<=x by 0 1"));
    missed(&format!("instance some y; def {implication} 0; unit !some y<=x by 0 1"), NotUnit);
}

#[test]
fn only_integers_under_use_infinity_have_bounds() {
    let infinite = format!("use infinity; {HOPELESS}");
    assert_eq!(steps_in(&infinite, "finite x; finite x2"), Ok(()));
    assert_eq!(steps_in(&infinite, "finite s"), Err(Misapplied));
    missed("finite x", Misapplied);
}

#[test]
fn definitions_give_only_their_own_clauses() {
    accepted("def p&q 2; unit !p&q q by 0");
    missed("def p|q 2; unit !p|q q by 0", NotUnit);
    accepted("def p>q 0; unit !p>q !p q by 0");
    missed("def p>q 0; unit !p>q p !q by 0", NotUnit);
    accepted("def x=y 0; unit x=y !x<=y !y<=x by 0");
    accepted("def least 0; unit !x<=y x=least by 0");
    missed("def least 1; unit !x<=y x=least by 0", NotUnit);
    for step in
        ["p&q 3", "p|q 3", "p>q 3", "p=q 4", "x=y 1", "s=a 0", "pick 2", "p 0", "x<=y 0", "xy 0"]
    {
        missed(&format!("def {step}"), Misapplied);
    }
}

#[test]
fn congruence_is_for_one_opaque_operator() {
    accepted("cong fx fy; unit fx=fy !x=y by 0; cong xy zy");
    missed("cong fx fy; unit fx=fy by 0", NoConflict);
    for pair in ["fx gy", "x y", "len_ints len_strs", "xy y2", "all all", "x<=y y<=z"] {
        missed(&format!("cong {pair}"), Misapplied);
    }
}

#[test]
fn chains_have_no_gaps() {
    accepted("chain x x=y z=y; unit x=z !x=y !z=y by 0");
    missed("chain x z=y", BrokenChain);
    missed("chain x x=y x=z", BrokenChain);
    missed("chain x x<=y", BrokenChain);
    accepted("chain a s=a s=b; unit !s=a !s=b by 0");
    missed("chain a s=a s=a; unit !s=a by 0", NoConflict);
    missed("chain a s=a; unit !s=a by 0", NoConflict);
}

#[test]
fn sums_must_be_absurd() {
    accepted("sum 1 x<=y 1 y<=z 1 z<x; sum 3 x<y -3 x=y; sum 1 !x<=y 1 !y<=x");
    missed("sum 1 x<=y 1 y<=x", NoContradiction);
    missed("sum 1 !x<y 1 x<=y", NoContradiction);
    missed("sum 1 x<=y 2 y<=z 1 z<x", NoContradiction);
    missed("sum 1 x<y 1 x=y", NoContradiction);
    missed("sum 0 x<y", NoContradiction);
    missed("sum", NoContradiction);
    missed("sum 1 x<y -1 x<=y", NegativeFactor);
    missed("sum 1 x<y -1 !x=y", Misapplied);
    missed("sum 1 s=a", Misapplied);
    missed("sum 1 x", IllSorted);
}

#[test]
fn a_split_shows_that_no_integer_is_a_half() {
    accepted("sum -1 2x=1 2 x<=0; sum 1 2x=1 2 !x<=0; unit !2x=1 by 0 1");
    missed("sum -1 xy=1 2 x<=0", NoContradiction);
}

#[test]
fn propagation_must_end_in_a_conflict() {
    let two = "def p&q 1; def p|q 1";
    accepted(&format!("{two}; unit !p&q p|q by 0 1"));
    missed(&format!("{two}; unit !p&q p|q by 0"), NoConflict);
    missed(&format!("{two}; unit p|q by 0 1"), NotUnit);
    missed(&format!("{two}; unit !p&q p|q by 0 2"), Unknown("clause"));
    missed(&format!("{two}; unit !p&q p|q by"), Expected("a number"));
    // What one step has assumed is gone by the next.
    missed(&format!("{two}; unit !p&q p|q by 0 1; unit by 1"), NotUnit);
    missed(&format!("{two}; qed 0"), NotUnit);
    missed("qed", NoConflict);
}
