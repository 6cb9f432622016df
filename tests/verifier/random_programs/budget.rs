//! At most what a piece of code does: to a manager, to the watched object and to the heap.

/// Of `c` so many, so many for each of `n` and of the users, and so many times each user's own resource.
#[derive(Clone, Copy, Default)]
pub struct Cost {
    pub fixed: u32,
    pub each_n: u32,
    pub each_user: u32,
    pub own: u32,
}

impl Cost {
    fn zip(self, other: Self, combine: fn(u32, u32) -> u32) -> Self {
        Self {
            fixed: combine(self.fixed, other.fixed),
            each_n: combine(self.each_n, other.each_n),
            each_user: combine(self.each_user, other.each_user),
            own: combine(self.own, other.own),
        }
    }

    pub fn text(self) -> String {
        let own = " + bagof(users)".repeat(self.own as usize);
        format!(
            "{{c: {} + {} * n + {} * len(users)}}{own}",
            self.fixed, self.each_n, self.each_user
        )
    }
}

#[derive(Clone, Default)]
pub struct Budget {
    pub cost: Cost,
    /// A protocol for the effects of the runs that get to its end.
    pub word: String,
    /// And for those of the runs that return on the way, if there are any.
    pub returning: Option<String>,
    /// The most cells that it holds, but for the one in the slot.
    pub cells: u32,
    pub fills_slot: bool,
}

impl Budget {
    pub fn spending(fixed: u32) -> Self {
        Self { cost: Cost { fixed, ..Cost::default() }, ..Self::default() }
    }

    pub fn doing(word: &str) -> Self {
        Self { word: word.into(), ..Self::default() }
    }

    pub fn then(self, next: Self) -> Self {
        let later = next.returning.map(|word| format!("{} {word}", self.word));
        Self {
            cost: self.cost.zip(next.cost, |a, b| a + b),
            word: format!("{} {}", self.word, next.word).trim().into(),
            returning: any(self.returning, later),
            cells: self.cells.max(next.cells),
            fills_slot: self.fills_slot || next.fills_slot,
        }
    }

    pub fn or(self, other: Self) -> Self {
        Self {
            cost: self.cost.zip(other.cost, u32::max),
            word: either(&self.word, &other.word),
            returning: any(self.returning, other.returning),
            cells: self.cells.max(other.cells),
            fills_slot: self.fills_slot || other.fills_slot,
        }
    }

    /// Any number of times, at this `cost` in all.
    pub fn repeated(self, cost: Cost) -> Self {
        let word = if self.word.is_empty() { String::new() } else { format!("({})*", self.word) };
        let returning = self.returning.map(|last| format!("{word} {last}"));
        Self { cost, word, returning, ..self }
    }

    /// As the callers of a function with this body see it.
    pub fn called(self) -> Self {
        let word = any(Some(self.word), self.returning).unwrap_or_default();
        Self { word, returning: None, ..self }
    }
}

fn either(a: &str, b: &str) -> String {
    if a == b { a.into() } else { format!("(({a}) | ({b}))") }
}

fn any(a: Option<String>, b: Option<String>) -> Option<String> {
    a.into_iter().chain(b).reduce(|a, b| either(&a, &b))
}
