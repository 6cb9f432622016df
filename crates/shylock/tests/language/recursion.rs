use crate::support::pair;

#[test]
fn a_call_returns_to_its_own_caller() {
    let program = "main :: (p; g := new) + (h := new; h := nil; p) p :: skip";
    pair(program, "F !{!h} -> G {!g}", "G {!g}");
}

#[test]
fn what_happens_within_a_call_counts_on_every_turn() {
    let program = "main :: while h = nil (p) p :: q q :: g := new; g := nil";
    pair(program, "G F !{!g}", "F G {!g}");
    let program = "main :: while h = nil (p) p :: skip + (g := new; g := nil)";
    pair(program, "G F {!g}", "G F !{!g}");
    pair(program, "G (!{!g} -> X {!g})", "F G {!g}");
}

#[test]
fn a_stack_may_grow_for_ever() {
    pair("main :: main; g := new", "G {!g}", "F !{!g}");
    let program = "main :: p p :: g := new; q q :: g := nil; (p + skip); h := new";
    pair(program, "F !{!h} || G F !{!g} && G F {!g}", "F G {!g}");
}

#[test]
fn a_stack_cannot_shrink_for_ever() {
    let program = "main :: p; h := new p :: (p + skip); g := new; g := nil";
    pair(program, "F G {!g} && (F !{!g} -> F !{!h})", "F !{!h}");
}

#[test]
fn calls_and_returns_are_counted_exactly() {
    // `g` flips once on the way down and once on the way up.
    let flip = "if g = nil (g := new) else (g := nil)";
    let even = format!("main :: p; h := new p :: skip + ({flip}; p; {flip})");
    let odd = format!("main :: p; h := new p :: skip + ({flip}; p)");
    pair(&even, "G (!{!h} -> {!g})", "G {!g}");
    pair(&odd, "G (!{!h} -> X !{!h})", "G (!{!h} -> {!g})");
}

#[test]
fn cut_points_keep_their_identities() {
    let swap = "main :: x := new; y := new; g := x; h := y; p; [g = y] [h = x] g.f := g
                p :: x := g; g := h; h := x"
        .replace('\n', "");
    pair(&swap, "F !{f.nil}", "G {f.nil}");
    let deep = "main :: x := new; g := x; p; h := x p :: y := g; g := nil; q(y) q(a) :: a.f := a";
    pair(deep, "F !{!h} && G {!h + f.h}", "G {!h + f.nil}");
}

#[test]
fn a_call_without_return_gives_nil() {
    pair("main :: g := new; g := p() p :: x := new", "F G {!g}", "X G !{!g}");
    pair("main :: g := p() p :: g := new; h := new; return h", "F G {g.h}", "F G {!g + !h}");
}
