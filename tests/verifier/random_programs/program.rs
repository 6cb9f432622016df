//! Well-typed programs that book about what they spend: some exactly, some too little.

use fastrand::Rng;

/// At most what a piece of code spends: of `c` so many, so many for each of `n` and of the users,
/// and so many times each user's own resource.
#[derive(Clone, Copy, Default)]
struct Cost {
    fixed: u32,
    each_n: u32,
    each_user: u32,
    own: u32,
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

    fn text(self) -> String {
        let own = " + bagof(users)".repeat(self.own as usize);
        format!(
            "{{c: {} + {} * n + {} * len(users)}}{own}",
            self.fixed, self.each_n, self.each_user
        )
    }
}

const PARAMS: &str = "n: int, k: int, users: str[], c: res";

const HOSTS: &str = "
extern fn coin() -> (heads: bool);
extern fn pick(most: int) -> (n: int) requires most >= 0 ensures 0 <= n <= most;
extern fn deliver(to: str, n: int);
";

struct Maker<'a> {
    rng: &'a mut Rng,
    helpers: Vec<Cost>,
    names: usize,
    /// What an early `return` says.
    leave: &'static str,
}

/// Where a statement stands.
#[derive(Clone, Copy)]
struct Place<'a> {
    depth: u32,
    in_loop: bool,
    /// The user whose turn it is.
    user: Option<&'a str>,
}

pub fn generate(rng: &mut Rng) -> String {
    let mut maker = Maker { rng, helpers: Vec::new(), names: 0, leave: "return left;" };
    let mut text = HOSTS.to_owned() + &maker.spend();
    for _ in 0..maker.rng.usize(..3) {
        text += &maker.helper();
    }
    text + &maker.main()
}

impl Maker<'_> {
    fn rarely(&mut self) -> bool {
        self.rng.u8(..14) == 0
    }

    fn choose<T: Copy>(&mut self, options: &[T]) -> T {
        options[self.rng.usize(..options.len())]
    }

    fn fresh(&mut self, stem: &str) -> String {
        self.names += 1;
        format!("{stem}{}", self.names)
    }

    fn spend(&mut self) -> String {
        let contract = match self.rng.u8(..12) {
            0 => "requires cost <= m ensures rest <= m",
            1..7 => "requires cost <= m ensures m == rest + cost",
            _ => "",
        };
        format!(
            "fn spend(cost: res{{}}, m: mgr) -> (rest: mgr) {contract} {{
  let (left, part) = split(m, cost);
  consume(assertAtLeast(part, cost));
  return left;
}}\n"
        )
    }

    /// `cost`, or now and then one unit less somewhere.
    fn skimped(&mut self, mut cost: Cost) -> String {
        if self.rng.u8(..4) == 0 {
            let parts = [&mut cost.fixed, &mut cost.each_n, &mut cost.each_user, &mut cost.own];
            if let Some(part) = parts.into_iter().filter(|part| **part > 0).last() {
                *part -= 1;
            }
        }
        cost.text()
    }

    fn helper(&mut self) -> String {
        let name = format!("helper{}", self.helpers.len());
        let top = Place { depth: 2, in_loop: false, user: None };
        let (body, cost) = if self.rng.u8(..4) == 0 {
            let (turn, cost) = self.block(Place { depth: 1, in_loop: true, user: None });
            let again = format!(
                "if n <= 0 {{ return left; }}\n{turn}left = {name}(n - 1, k, users, c, left);\n"
            );
            (again, Cost { each_n: cost.fixed, ..Cost::default() })
        } else {
            self.block(top)
        };
        let contract = if self.rng.bool() {
            format!(
                "requires n >= 0 && {} <= m\nensures m <= rest + {}",
                self.skimped(cost),
                self.skimped(cost)
            )
        } else {
            String::new()
        };
        self.helpers.push(cost);
        format!(
            "fn {name}({PARAMS}, m: mgr) -> (rest: mgr)\n{contract}\n{{\nvar left = m;\nvar x = k;\n{body}return left;\n}}\n"
        )
    }

    fn main(&mut self) -> String {
        self.leave = "consume(left); return;";
        let (mut body, mut cost) = self.block(Place { depth: 2, in_loop: false, user: None });
        // A helper that no one calls would be an entry, and need a contract.
        for (number, each) in self.helpers.clone().into_iter().enumerate() {
            body += &format!("left = helper{number}(n, x, users, c, left);\n");
            cost = cost.zip(each, |a, b| a + b);
        }
        let refused = if self.rarely() {
            "denied == wanted"
        } else {
            self.choose(&["denied != {}", "size(denied) > 0"])
        };
        let last = if self.rarely() { "assertEmpty(left)" } else { "left" };
        format!(
            "fn main({PARAMS}) requires n >= 0 {{
let wanted = {};
let (m, denied) = enable(init(), wanted);
if {refused} {{ consume(m); return; }}
var left = spend({{}}, m);
var x = k;
{body}consume({last});
}}\n",
            self.skimped(cost)
        )
    }

    fn block(&mut self, place: Place) -> (String, Cost) {
        let statements = (0..self.rng.usize(1..4)).map(|_| self.statement(place));
        statements.fold(Default::default(), |(text, total), (more, cost)| {
            (text + &more + "\n", cost.zip(total, |a, b| a + b))
        })
    }

    fn test(&mut self) -> &'static str {
        self.choose(&[
            "coin()",
            "x > 0",
            "k < n",
            "x % 2",
            "len(users) > 1 && users[0] == users[1]",
            "k == 3 || coin()",
        ])
    }

    fn statement(&mut self, place: Place) -> (String, Cost) {
        let fixed = |fixed| Cost { fixed, ..Cost::default() };
        let inner = Place { depth: place.depth.saturating_sub(1), ..place };
        match self.rng.u8(..12) {
            0 | 1 if place.depth > 0 => {
                let (test, (then, a), (otherwise, b)) =
                    (self.test(), self.block(inner), self.block(inner));
                (format!("if {test} {{\n{then}}} else {{\n{otherwise}}}"), a.zip(b, u32::max))
            }
            2..5 if place.depth > 0 && !place.in_loop => self.repeat(inner),
            5 | 6 if let Some(user) = place.user => {
                let text =
                    format!("left = spend({{fromstr({user}): 1}}, left); deliver({user}, x);");
                (text, Cost { own: 1, ..Cost::default() })
            }
            7 => ("left = spend({c: pick(2)}, left);".into(), fixed(2)),
            8 | 9 => (self.free_statement(), Cost::default()),
            _ => {
                let amount = self.rng.u32(1..3);
                (
                    format!("left = spend({{c: {amount}}}, left); deliver(\"c\", {amount});"),
                    fixed(amount),
                )
            }
        }
    }

    fn free_statement(&mut self) -> String {
        if self.rarely() {
            let risky = [
                "x = 9 / x;",
                "deliver(users[x], 0);",
                "assert x != 2;",
                "x = pick(x);",
                "x = size({c: x});",
            ];
            return self.choose(&risky).into();
        }
        let (a, b) = (self.fresh("a"), self.fresh("b"));
        match self.rng.u8(..7) {
            0 => format!("if {} {{ {} }}", self.test(), self.leave),
            1 => format!("let ({a}, {b}) = split(left, {{c: 1}}); left = join({b}, {a});"),
            2 => format!("let ({a}, {b}) = enable(left, {{c: 1}}); left = {a}; x = x + size({b});"),
            3 => "if 0 <= x < len(users) { deliver(users[x], len(users[x..])); }".into(),
            4 => "if x != 0 { x = k / x + k % x; }".into(),
            5 => "x = max(x, 0) + 1; assert x > 0;".into(),
            _ => "x = x - n;".into(),
        }
    }

    fn repeat(&mut self, place: Place) -> (String, Cost) {
        let (i, before) = (self.fresh("i"), self.fresh("before"));
        let at = format!("users[{i}]");
        let kind = self.rng.u8(..5);
        let user =
            [None, None, Some(at.as_str()), Some(at.as_str()), Some(i.as_str())][usize::from(kind)];
        let (body, turn) = self.block(Place { in_loop: true, user, ..place });
        let so_far = format!(
            "{{c: {} * {i}}}{}",
            turn.fixed,
            format!(" + bagof(users[..{i}])").repeat(turn.own as usize)
        );
        let invariant = match self.rng.u8(..8) {
            0 => format!("invariant {before} == left + {so_far}"),
            1..4 => format!("invariant {before} <= left + {so_far}"),
            _ => String::new(),
        };
        let slip = if self.rarely() { " + 1" } else { "" };
        let head = match kind {
            0 => format!("for {i} in 0..n{slip} {invariant} {{"),
            1 => format!("var {i} = n{slip};\nwhile {i} > 0 {{\n{i} = {i} - 1;"),
            2 => format!("for {i} in 0..len(users){slip} {invariant} {{"),
            3 => format!("var {i} = len(users){slip};\nwhile {i} > 0 {{\n{i} = {i} - 1;"),
            _ => format!("for {i} in users {{"),
        };
        let cost = match user {
            None => Cost { each_n: turn.fixed, ..Cost::default() },
            Some(_) => Cost { each_user: turn.fixed, own: turn.own, ..Cost::default() },
        };
        (format!("let {before} = left;\nleft = {before};\n{head}\n{body}}}"), cost)
    }
}
