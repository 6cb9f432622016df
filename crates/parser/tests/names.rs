//! What is the same name in the two heap languages.

use diagnostics::FileId;
use resverify_parser::{shape, shy};

#[test]
fn every_spelling_of_a_prime_is_the_same_wherever_a_name_stands() {
    let shape = "s' { struct c' : + ptr(c') -> o. p' X' o- c' X' (Y'), Y' = [Z'] U -W'. }
        lemma l': p' X' |- emp.
        s' f'(s' $a') { int $n' := $n' + 1; $a':s' := {r'}[root r']; $a' := f'($a'); return $a' }";
    let shy = "globals g'; fields f'; p'(a') :: g' := a'.f'; p'(g') property q': G {g'.f'};";
    for prime in ["′", "’"] {
        let file = FileId::default();
        let trees = [
            (shape, format!("{:?}", shape::parse(&shape.replace('\'', prime), file).unwrap())),
            (shy, format!("{:?}", shy::parse(&shy.replace('\'', prime), file).unwrap())),
        ];
        for (text, tree) in trees {
            assert_eq!(tree.matches('\'').count(), text.matches('\'').count(), "{tree}");
        }
    }
}
