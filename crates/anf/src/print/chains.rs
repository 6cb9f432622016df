//! Finds the comparisons in a conjunction, and strings neighbours together: `0 <= i < n`.

use logic::{Op, Sort, Term};

pub enum Conjunct {
    /// Not empty. Each link's right side is the next one's left.
    Chain(Vec<Link>),
    Other(Term),
}

#[derive(Clone, Copy)]
pub struct Link {
    pub left: Term,
    pub symbol: &'static str,
    pub right: Term,
}

impl Link {
    /// The comparison that `parts` start with, and how many of them it takes.
    fn read(parts: &[Term]) -> Option<(Self, usize)> {
        let unequal = |term: &Term| match (term.op(), term.args()) {
            (Op::Not, [equal]) if *equal.op() == Op::Eq => Some(equal.args()),
            _ => None,
        };
        let first = parts.first()?;
        let (symbol, sides, length) = match first.op() {
            Op::Include if parts.get(1).and_then(unequal) == Some(first.args()) => {
                ("<", first.args(), 2)
            }
            Op::Include | Op::Le => ("<=", first.args(), 1),
            Op::Lt => ("<", first.args(), 1),
            Op::Eq => ("==", first.args(), 1),
            _ => ("!=", unequal(first)?, 1),
        };
        Some((Self { left: sides[0], symbol, right: sides[1] }, length))
    }

    /// The same term, written from right to left.
    fn mirrored(self) -> Option<Self> {
        let symbol = match self.symbol {
            "<" => ">",
            "<=" => ">=",
            _ => return None,
        };
        Some(Self { left: self.right, symbol, right: self.left })
    }

    fn spellings(self) -> impl Iterator<Item = Self> + Clone {
        std::iter::once(self).chain(self.mirrored())
    }

    fn leads_to(self, next: Self) -> bool {
        let runs_one_way = ['<', '>']
            .iter()
            .any(|&way| [self, next].iter().all(|link| link.symbol.starts_with(way)));
        // To repeat an operand that has chains of its own would double the text at each level.
        let is_large = || Term::subterms([self.right]).iter().any(|part| *part.op() == Op::And);
        self.right == next.left && (runs_one_way && self.right.as_const().is_none() || is_large())
    }

    /// Whether it reads best as `<==>`.
    pub fn is_equivalence(self) -> bool {
        let is_compound =
            |side: Term| !side.args().is_empty() && !matches!(side.op(), Op::Spec(..) | Op::Read);
        self.symbol == "=="
            && self.left.sort() == Sort::Bool
            && (is_compound(self.left) || is_compound(self.right))
    }
}

pub fn conjuncts(mut parts: &[Term]) -> Vec<Conjunct> {
    let mut found = Vec::new();
    while let Some(&first) = parts.first() {
        let Some((link, length)) = Link::read(parts) else {
            found.push(Conjunct::Other(first));
            parts = &parts[1..];
            continue;
        };
        parts = &parts[length..];
        if !matches!(found.last_mut().map(|last| last.extend(link)), Some(true)) {
            found.push(Conjunct::Chain(vec![link]));
        }
    }
    // `n >= 1` reads better than `1 <= n`.
    for conjunct in &mut found {
        if let Conjunct::Chain(links) = conjunct
            && let [only] = &mut links[..]
            && only.left.as_const().is_some()
            && only.right.as_const().is_none()
        {
            *only = only.mirrored().unwrap_or(*only);
        }
    }
    found
}

impl Conjunct {
    /// Adds `link` to the end of this chain, if it fits there.
    fn extend(&mut self, link: Link) -> bool {
        let Self::Chain(links) = self else { return false };
        let at = links.len() - 1;
        // Only a link that stands alone can still be turned round.
        let ends = links[at].spellings().take(if at == 0 { 2 } else { 1 });
        let mut pairs = ends.flat_map(|end| link.spellings().map(move |next| (end, next)));
        let Some((end, next)) = pairs.find(|&(end, next)| end.leads_to(next)) else { return false };
        links[at] = end;
        links.push(next);
        true
    }
}
