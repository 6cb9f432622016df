//! The oracle's logic: it tries every guess at what holds at the next position, and keeps the
//! guesses that some fair path bears out.

use super::generate::{Ltl, Path};

/// One position: a state of the system, with one guessed bit for each temporal operator.
#[derive(Default)]
struct Position {
    guess: usize,
    operators: usize,
    /// The guess that the position before must have made.
    actual: usize,
    /// The operators that are not waiting for something here.
    content: usize,
}

impl Position {
    fn value(&mut self, formula: &Ltl, atom: &dyn Fn(&Path) -> bool) -> bool {
        let (op, left, right) = match formula {
            Ltl::Constant(value) => return *value,
            Ltl::Atom(path) => return atom(path),
            Ltl::Unary(op, operand) => (*op, *op == "F", self.value(operand, atom)),
            Ltl::Binary(op, a, b) => (*op, self.value(a, atom), self.value(b, atom)),
        };
        let bit = 1 << self.operators;
        let next = self.guess & bit != 0;
        let value = match op {
            "!" => return !right,
            "&&" => return left && right,
            "||" => return left || right,
            "->" => return !left || right,
            "X" => next,
            "F" | "U" => right || left && next,
            _ => right && (left || next),
        };
        self.operators += 1;
        self.actual |= if if op == "X" { right } else { value } { bit } else { 0 };
        self.content |= if op == "X" || value == right { bit } else { 0 };
        value
    }
}

/// Whether some infinite path from state 0 along `edges` breaks `formula`.
pub fn is_broken(formula: &Ltl, edges: &[Vec<usize>], atom: impl Fn(usize, &Path) -> bool) -> bool {
    let mut counter = Position::default();
    counter.value(formula, &|_| false);
    let guesses = 1 << counter.operators;
    let (values, positions): (Vec<_>, Vec<_>) = (0..edges.len() * guesses)
        .map(|index| {
            let mut position = Position { guess: index % guesses, ..Position::default() };
            (position.value(formula, &|path| atom(index / guesses, path)), position)
        })
        .unzip();
    let mut before = vec![Vec::new(); positions.len()];
    for (from, targets) in edges.iter().enumerate() {
        for to in targets.iter().flat_map(|to| to * guesses..(to + 1) * guesses) {
            before[to].push(from * guesses + positions[to].actual);
        }
    }

    // Keep the positions from which each operator can be content again, until nothing changes.
    let mut fair = vec![true; positions.len()];
    loop {
        let old = fair.clone();
        for operator in 0..=counter.operators {
            let is_content = |at: usize| (positions[at].content | guesses) >> operator & 1 == 1;
            let mut pending: Vec<_> =
                (0..fair.len()).filter(|&at| fair[at] && is_content(at)).collect();
            let mut reaches = vec![false; fair.len()];
            while let Some(at) = pending.pop() {
                let new =
                    |&&from: &&usize| fair[from] && !std::mem::replace(&mut reaches[from], true);
                pending.extend(before[at].iter().filter(new));
            }
            fair = reaches;
        }
        if fair == old {
            return (0..guesses).any(|start| fair[start] && !values[start]);
        }
    }
}
