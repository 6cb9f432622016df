//! One function of up to 100 statements with branches. Its claims are as tight as intervals can
//! tell, and in every other program one of them goes a unit too far. Some allow `inf`, and some also
//! spend the elements of an array.

use fastrand::Rng;

const PRELUDE: &str = "
extern fn coin() -> (heads: bool);
extern fn pick(most: int) -> (n: int) requires most >= 0 ensures 0 <= n <= most;
pub fn spend(cost: res{}, m: mgr) -> (rest: mgr) requires cost <= m ensures rest == m - cost {
  let (left, part) = split(m, cost);
  consume(assertAtLeast(part, cost));
  return left;
}
";
/// The first two may be any of the others.
const RESOURCES: [&str; 4] = ["c", "d", "fromstr(\"a\")", "fromstr(\"b\")"];
/// What the intervals are about. The first three are variables.
const QUANTITIES: [&str; 5] = ["x", "y", "z", "len(log)", "size(seen)"];
const BASES: [&str; 5] = ["n", "n", "0", "len(given)", "0"];
const LOG: usize = 3;
const SEEN: usize = 4;

/// What holds of all the runs that get to some place.
#[derive(Clone, Copy, Default)]
struct Known {
    /// How far each quantity is from its base, at least and at most.
    ranges: [(i32, i32); 5],
    /// The most that is spent of each resource.
    spent: [i32; 4],
}

impl Known {
    fn or(mut self, other: Self) -> Self {
        for (ours, theirs) in self.ranges.iter_mut().zip(other.ranges) {
            *ours = (ours.0.min(theirs.0), ours.1.max(theirs.1));
        }
        self.spent.iter_mut().zip(other.spent).for_each(|(ours, theirs)| *ours = theirs.max(*ours));
        self
    }

    fn shift(&mut self, at: usize, least: i32, most: i32) {
        self.ranges[at] = (self.ranges[at].0 + least, self.ranges[at].1 + most);
    }
}

struct Maker<'a> {
    rng: &'a mut Rng,
    known: Known,
    /// What the runs that have returned have spent.
    returned: Known,
    statements_left: i32,
    claims_before_slip: i32,
    /// How many of `users` have been paid for, if any are.
    users: Option<i32>,
}

pub fn generate(rng: &mut Rng) -> String {
    let (top, finite) = match rng.u8(..8) {
        0 => ("use infinity;", "true"),
        1..4 => ("use infinity;", "n < inf"),
        _ => ("", "true"),
    };
    let users = (rng.u8(..4) == 0).then_some(0);
    // Their certificates take far longer.
    let most = if top.is_empty() && users.is_none() { 100 } else { 30 };
    let statements_left = rng.i32(most * 3 / 10..=most);
    let claims_before_slip = if rng.bool() { rng.i32(0..statements_left / 4) } else { i32::MAX };
    let (known, returned) = Default::default();
    let mut maker = Maker { rng, known, returned, statements_left, claims_before_slip, users };
    let mut body = String::new();
    while maker.statements_left > 0 {
        body += &maker.block(3);
    }
    let spent = maker.known.or(maker.returned).spent;
    let [booked, taken] = [0, 1].map(|_| spent.map(|most| (most - maker.slip()).max(0)));
    let requires = match (maker.users, maker.rng.u8(..3)) {
        (Some(paid), _) => format!("len(users) >= {paid} && {} <= m", maker.multiset(booked)),
        (None, 0) => RESOURCES
            .map(|it| format!("count(m, {it}) >= {}", booked.iter().sum::<i32>()))
            .join(" && "),
        _ => format!("{} <= m", maker.multiset(booked)),
    };
    format!(
        "{top}{PRELUDE}
fn main(n: int, c: res, d: res, given: int[], users: res[], flag: bool, m: mgr) -> (rest: mgr)
requires {finite} && {requires}
ensures rest <= m && m <= rest + {}
{{
var (x, y, z) = (n, n, 0);
var (log, seen, left) = (given, {{}}, m);
{body}return left;
}}\n",
        maker.multiset(taken)
    )
}

impl Maker<'_> {
    /// So many of each resource, and all the users if any are paid for.
    fn multiset(&self, counts: [i32; 4]) -> String {
        let entries = RESOURCES.iter().zip(counts).map(|(it, count)| format!("{it}: {count}"));
        let users = if self.users.is_some() { " + bagof(users)" } else { "" };
        format!("{{{}}}{users}", entries.collect::<Vec<_>>().join(", "))
    }

    /// 1 for the claim that goes too far.
    fn slip(&mut self) -> i32 {
        self.claims_before_slip -= 1;
        i32::from(self.claims_before_slip == -1)
    }

    fn block(&mut self, depth: u32) -> String {
        (0..self.rng.u8(1..4)).map(|_| self.statement(depth) + "\n").collect()
    }

    fn statement(&mut self, depth: u32) -> String {
        self.statements_left -= 1;
        match self.rng.u8(..16) {
            0..3 if depth > 0 && self.statements_left > 0 => self.branch(depth - 1),
            0..6 => self.spending(),
            6..9 => self.arithmetic(),
            9..11 => self.collection(),
            _ => self.claim(),
        }
    }

    fn branch(&mut self, depth: u32) -> String {
        let (at, mut otherwise) = (self.rng.usize(..QUANTITIES.len()), self.known);
        let (least, most) = self.known.ranges[at];
        let test = if least < most && self.rng.u8(..3) == 0 {
            let middle = self.rng.i32(least..most);
            (self.known.ranges[at].0, otherwise.ranges[at].1) = (middle + 1, middle);
            format!("{} > {} + {middle}", QUANTITIES[at], BASES[at])
        } else {
            let tests = ["coin()", "coin()", "coin()", "flag", "c == d", "n > 2 && coin()"];
            tests[self.rng.usize(..tests.len())].into()
        };
        let then = self.block(depth);
        let after = std::mem::replace(&mut self.known, otherwise);
        if self.rng.u8(..8) == 0 {
            self.returned = self.returned.or(after);
            return format!("if {test} {{\n{then}return left;\n}}");
        }
        let other = if self.rng.bool() { self.block(depth) } else { String::new() };
        self.known = self.known.or(after);
        format!("if {test} {{\n{then}}} else {{\n{other}}}")
    }

    fn spending(&mut self) -> String {
        if let Some(paid @ ..4) = self.users.filter(|_| self.rng.bool()) {
            self.users = Some(paid + 1);
            return format!("left = spend({{users[{}]: 1}}, left);", (paid - self.slip()).max(0));
        }
        let (at, amount) = (self.rng.usize(..RESOURCES.len()), self.rng.i32(1..3));
        let cost = format!("{{{}: {amount}}}", RESOURCES[at]);
        self.known.spent[at] += amount;
        match self.rng.u8(..16) {
            0 => format!("left = spend({{{}: pick({amount})}}, left);", RESOURCES[at]),
            1..6 => format!(
                "let (kept, part) = split(left, {cost}); consume(assertAtLeast(part, {cost})); left = kept;"
            ),
            _ => format!("left = spend({cost}, left);"),
        }
    }

    fn arithmetic(&mut self) -> String {
        let (at, step) = (self.rng.usize(..LOG), self.rng.i32(-2..4));
        let (name, base, (least, most)) = (QUANTITIES[at], BASES[at], self.known.ranges[at]);
        let (middle, z) = (self.rng.i32(least..=most), self.known.ranges[2]);
        let (value, range) = match self.rng.u8(..8) {
            0 => (format!("{name} + pick(2)"), (least, most + 2)),
            1 => (format!("min({name}, {base} + {middle})"), (least, middle)),
            2 => (format!("max({name}, {base} + {middle})"), (middle, most)),
            3 => (format!("{base} - z"), (-z.1, -z.0)),
            4 if most - least < 8 => (format!("2 * {name} - {base}"), (2 * least, 2 * most)),
            _ => (format!("{name} + {step}"), (least + step, most + step)),
        };
        self.known.ranges[at] = range;
        format!("{name} = {value};")
    }

    fn collection(&mut self) -> String {
        let one = format!("{{{}: 1}}", RESOURCES[self.rng.usize(..RESOURCES.len())]);
        let (can_shorten, can_lose) = (self.known.ranges[LOG].0 > 0, self.known.ranges[SEEN].0 > 0);
        let (text, at, least, most) = match self.rng.u8(..8) {
            0 if can_shorten => ("log = log[1..];".into(), LOG, -1, -1),
            1 if can_shorten => ("log = log[0 := y];".into(), LOG, 0, 0),
            0..4 => ("log = log[len(log) := x];".into(), LOG, 1, 1),
            4 if can_lose => (format!("seen = seen - {one};"), SEEN, -1, 0),
            _ => (format!("seen = seen + {one};"), SEEN, 1, 1),
        };
        self.known.shift(at, least, most);
        text
    }

    fn claim(&mut self) -> String {
        let (at, slip) = (self.rng.usize(..QUANTITIES.len()), self.slip());
        let (name, base, (least, most)) = (QUANTITIES[at], BASES[at], self.known.ranges[at]);
        let (least, most) = (least + slip, most - slip);
        match self.rng.u8(..6) {
            0 => format!("let share = 9 / ({name} - {base} - {least} + 1);"),
            1 if at == LOG && least > 0 => format!("let entry = log[len(given) + {least} - 1];"),
            1 | 2 => format!("assert {name} >= {base} + {least};"),
            3 => format!(
                "assert m <= left + {};",
                self.multiset(self.known.spent.map(|n| (n - slip).max(0)))
            ),
            _ => format!("assert {name} <= {base} + {most};"),
        }
    }
}
