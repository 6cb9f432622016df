//! Well-typed programs that mix managers, protocols, cells and infinity, with most clauses left to
//! inference. Each books and permits about what it does: some exactly, some too little.

use fastrand::Rng;

use super::budget::{Budget, Cost};

const PARAMS: &str = "n: int, k: int, users: str[], c: res, o: Line, slot: ptr";

const HOSTS: &str = "
extern fn coin() -> (heads: bool);
extern fn pick(most: int) -> (n: int) requires most >= 0 ensures 0 <= n <= most;
extern fn deliver(to: str, n: int);
";

const CLASSES: &str = "
class Line {
  effects a, b;
  field busy: bool;
  fn a() asserts a;
  fn b() asserts b;
  fn step() { this.a(); }
  scoped fn pair() permits [a b] {}
  scoped fn session() permits [PERMIT] { enter { deliver(\"open\", 0); } finally { deliver(\"close\", 0); } }
}
class Relay extends Line {
  fn step() { free(malloc()); this.b(); }
}
";

struct Maker<'a> {
    rng: &'a mut Rng,
    has_infinity: bool,
    helpers: Vec<Budget>,
    names: usize,
}

/// Where a statement stands.
#[derive(Clone, Copy, Default)]
struct Place<'a> {
    depth: u32,
    in_loop: bool,
    /// The user whose turn it is.
    user: Option<&'a str>,
    /// What an early `return` says, where one may stand.
    leave: Option<&'a str>,
}

type Code = (String, Budget);

pub fn generate(rng: &mut Rng) -> String {
    let has_infinity = rng.u8(..3) == 0;
    let mut maker = Maker { rng, has_infinity, helpers: Vec::new(), names: 0 };
    let mut text =
        if has_infinity { "use infinity;" } else { "" }.to_owned() + HOSTS + &maker.spend();
    for _ in 0..maker.choose(&[0, 0, 1, 1, 1, 2]) {
        text += &maker.helper();
    }
    let (main, budget) = maker.main();
    text + &CLASSES.replace("PERMIT", &maker.narrowed(&budget.word)) + &main
}

impl Maker<'_> {
    /// Whether to make a mistake here.
    fn slips(&mut self) -> bool {
        self.rng.u8(..24) == 0
    }

    /// `right`, or now and then `wrong`.
    fn mostly<'t>(&mut self, right: &'t str, wrong: &'t str) -> &'t str {
        if self.slips() { wrong } else { right }
    }

    /// `clause`, or else nothing, which leaves it to inference.
    fn perhaps(&mut self, clause: String) -> String {
        if self.rng.u8(..3) == 0 { clause + "\n" } else { String::new() }
    }

    fn choose<T: Copy>(&mut self, options: &[T]) -> T {
        options[self.rng.usize(..options.len())]
    }

    fn fresh(&mut self, stem: &str) -> String {
        self.names += 1;
        format!("{stem}{}", self.names)
    }

    /// `cost`, or now and then one unit less somewhere.
    fn skimped(&mut self, mut cost: Cost) -> String {
        if self.rng.u8(..10) == 0 {
            let parts = [&mut cost.fixed, &mut cost.each_n, &mut cost.each_user, &mut cost.own];
            parts.into_iter().rfind(|part| **part > 0).into_iter().for_each(|part| *part -= 1);
        }
        cost.text()
    }

    /// `word`, or now and then one that lacks something.
    fn narrowed(&mut self, word: &str) -> String {
        let (from, to) = self.choose(&[("*", "+"), ("*", "{0,2}"), ("a", "b"), ("()", "a")]);
        word.replacen(from, to, usize::from(self.rng.u8(..8) == 0))
    }

    fn heap_clause(&mut self, budget: &Budget, own: u32) -> String {
        let most = own + budget.cells + u32::from(budget.fills_slot);
        let most = most.saturating_sub(u32::from(self.rng.u8(..4) == 0));
        self.perhaps(format!("heap <= {most}"))
    }

    fn requires(&mut self) -> &'static str {
        if !self.has_infinity {
            return "requires n >= 0";
        }
        self.mostly("requires 0 <= n < inf && k < inf", "requires 0 <= n < inf")
    }

    fn spend(&mut self) -> String {
        let contract = match self.rng.u8(..24) {
            0 => "requires cost <= m ensures rest <= m",
            1..14 => "requires cost <= m ensures rest == m - cost",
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

    fn helper(&mut self) -> String {
        let name = format!("helper{}", self.helpers.len());
        let top = Place { depth: 1, leave: Some("return left;"), ..Place::default() };
        let (body, budget) = if self.rng.u8(..4) == 0 {
            let (turn, each) = self.block(Place { depth: 1, in_loop: true, ..Place::default() });
            let again = format!("left = {name}(n - 1, k, users, c, o, slot, left);");
            let (back, word) = self.choose(&[("", ""), ("o.b();", "b*")]);
            let cost = Cost { each_n: each.cost.fixed, ..Cost::default() };
            let body = format!("if n <= 0 {{ return left; }}\n{turn}{again}\n{back}");
            (body, each.repeated(cost).then(Budget::doing(word)))
        } else {
            self.block(top)
        };
        let budget = budget.called();
        let (requires, [needs, takes]) =
            (self.requires(), [0, 1].map(|_| self.skimped(budget.cost)));
        let emits = format!("emits o: [{}]", self.narrowed(&budget.word));
        let clauses = self
            .perhaps(format!("{requires} && {needs} <= m\nensures m <= rest + {takes}"))
            + &self.perhaps(emits)
            + &self.heap_clause(&budget, 0);
        self.helpers.push(budget);
        format!(
            "fn {name}({PARAMS}, m: mgr) -> (rest: mgr)\n{clauses}{{\nvar left = m;\nvar x = k;\n{body}return left;\n}}\n"
        )
    }

    fn main(&mut self) -> Code {
        let top = Place { depth: 2, leave: Some("consume(left); return;"), ..Place::default() };
        let (mut body, mut budget) = self.block(top);
        // A helper that no one calls would be an entry, and need a contract.
        for (number, each) in self.helpers.clone().into_iter().enumerate() {
            body += &format!("left = helper{number}(n, x, users, c, o, slot, left);\n");
            budget = budget.then(each);
        }
        let refused = self.choose(&["denied != {}", "size(denied) > 0"]);
        let refused = self.mostly(refused, "denied == wanted");
        let last = self.mostly("left", "assertEmpty(left)");
        let object = self.choose(&["given", "new Line()", "new Relay()"]);
        let (requires, heap) = (self.requires(), self.heap_clause(&budget, 1));
        let text = format!(
            "fn main(n: int, k: int, users: str[], c: res, given: Line)\n{requires}\n{heap}{{
let wanted = {};
let (m, denied) = enable(init(), wanted);
if {refused} {{ consume(m); return; }}
var left = spend({{}}, m);
var x = k;
let o = {object};
let slot = malloc();
*slot = null;
scope o.session() {{
{body}}}
consume({last});
}}\n",
            self.skimped(budget.cost)
        );
        (text, budget.called())
    }

    fn block(&mut self, place: Place) -> Code {
        let statements = (0..self.rng.u32(1..=2 + place.depth / 2)).map(|_| self.statement(place));
        statements
            .fold(Code::default(), |(text, all), (more, one)| (text + &more + "\n", all.then(one)))
    }

    fn test(&mut self) -> &'static str {
        self.choose(&[
            "coin()",
            "coin()",
            "x > 0",
            "k < n",
            "x % 2 == 1",
            "len(users) > 1 && users[0] == users[1]",
            "k == 3 || coin()",
            "*slot == null",
            "o.busy",
        ])
    }

    fn statement(&mut self, place: Place) -> Code {
        let inner = Place { depth: place.depth.saturating_sub(1), ..place };
        match self.rng.u8(..20) {
            0 | 1 if place.depth > 0 => {
                let (test, (then, a), (otherwise, b)) =
                    (self.test(), self.block(inner), self.block(inner));
                (format!("if {test} {{\n{then}}} else {{\n{otherwise}}}"), a.or(b))
            }
            2..5 if place.depth > 0 && !place.in_loop => self.repeat(inner),
            5..9 if place.depth > 0 => self.around(Place { leave: None, ..inner }),
            9 if let Some(leave) = place.leave => {
                let returning = Budget { returning: Some(String::new()), ..Budget::default() };
                (format!("if {} {{ {leave} }}", self.test()), returning)
            }
            _ => match self.rng.u8(..8) {
                0..3 => self.spending(place),
                3 | 4 => self.effect(),
                5 | 6 => self.cells(),
                _ => (self.arithmetic(), Budget::default()),
            },
        }
    }

    /// A block between two statements that belong together.
    fn around(&mut self, place: Place) -> Code {
        let (body, inner) = self.block(place);
        let (flag, it, test) = (self.fresh("flag"), self.fresh("it"), self.test());
        let again = self.mostly(&flag, test);
        let holding = Budget { cells: inner.cells + 1, ..inner.clone() };
        let (before, after, budget) = match self.rng.u8(..6) {
            0 => (format!("let {it} = malloc();"), format!("free({it});"), holding),
            1 => (
                format!("let {flag} = {test}; var {it} = null; if {flag} {{ {it} = malloc(); }}"),
                format!("if {again} {{ free({it}); }}"),
                holding,
            ),
            2 => (
                format!("let {flag} = {test}; if {flag} {{ o.a(); }}"),
                format!("if {again} {{ o.b(); }}"),
                Budget::doing("a").then(inner.clone()).then(Budget::doing("b")).or(inner),
            ),
            3 => {
                let object = self.mostly("new Line()", "o");
                let before = format!("let {it} = {object}; scope {it}.pair() {{ {it}.a();");
                (before, format!("{it}.b(); }}"), inner)
            }
            4 if !inner.fills_slot || self.rng.u8(..3) == 0 => (
                format!("let {it} = *slot;"),
                format!("let {flag} = *slot == {it}; assert {flag};"),
                inner,
            ),
            _ => (
                format!("var {it} = null; const *slot {{ if *slot == null {{ {it} = malloc(); }}"),
                format!("if *slot == null {{ free({it}); }} }}"),
                holding,
            ),
        };
        (format!("{before}\n{body}{after}"), budget)
    }

    fn spending(&mut self, place: Place) -> Code {
        let (m, denied, amount) = (self.fresh("m"), self.fresh("denied"), self.rng.u32(1..3));
        let granted = format!("{denied} == {{}}");
        let granted = self.mostly(&granted, "coin()");
        let ask =
            |count| format!("let ({m}, {denied}) = enable(left, {{c: {count}}}); left = {m};");
        match self.rng.u8(..7) {
            0..3 if let Some(user) = place.user => (
                format!("left = spend({{fromstr({user}): 1}}, left); deliver({user}, x);"),
                Budget { cost: Cost { own: 1, ..Cost::default() }, ..Budget::default() },
            ),
            0 => ("left = spend({c: pick(2)}, left);".into(), Budget::spending(2)),
            1 | 3 if self.has_infinity => {
                let lavish = "left = spend({c: max(x, 9)}, left); o.a();";
                (format!("{} if {granted} {{ {lavish} }}", ask("inf")), Budget::doing("(a | ())"))
            }
            4 => {
                let once = "left = spend({c: 1}, left); o.b();";
                (format!("{} if {granted} {{ {once} }}", ask("1")), Budget::doing("(b | ())"))
            }
            5 => {
                let text = format!(
                    "let ({m}, {denied}) = split(left, {{c: 1}}); left = join({denied}, {m});"
                );
                (text, Budget::default())
            }
            _ => (
                format!("left = spend({{c: {amount}}}, left); deliver(\"c\", {amount});"),
                Budget::spending(amount),
            ),
        }
    }

    fn effect(&mut self) -> Code {
        let (text, word, cells) = self.choose(&[
            ("o.a();", "a", 0),
            ("o.b();", "b", 0),
            ("o.step();", "(a | b)", 1),
            ("o.busy = coin(); o.a();", "a", 0),
            ("if x > 2 { o.a(); } if x < 3 { o.b(); }", "(a | b)", 0),
            ("for j in 0..2 { o.b(); }", "b b", 0),
        ]);
        (text.into(), Budget { cells, ..Budget::doing(word) })
    }

    fn cells(&mut self) -> Code {
        let (text, cells, fills_slot) = self.choose(&[
            ("if *slot != null { free(*slot); } *slot = malloc();", 0, true),
            ("if *slot != null { free(*slot); *slot = null; }", 0, true),
            ("if *slot == null { *slot = malloc(); }", 0, true),
            ("free(malloc());", 1, false),
            ("if coin() { let p = malloc(); *p = malloc(); free(*p); free(p); }", 2, false),
        ]);
        (self.mostly(text, "malloc();").into(), Budget { cells, fills_slot, ..Budget::default() })
    }

    fn arithmetic(&mut self) -> String {
        let safe = self.choose(&[
            "if 0 <= x < len(users) { deliver(users[x], len(users[x..])); }",
            "if x != 0 { x = k / x + k % x; }",
            "x = max(x, 0) + 1; assert x > 0;",
            "x = x - n;",
        ]);
        let risky = self.choose(&[
            "x = 9 / x;",
            "deliver(users[x], 0);",
            "assert x != 2;",
            "x = pick(x);",
            "x = size({c: x});",
        ]);
        self.mostly(safe, risky).into()
    }

    fn repeat(&mut self, place: Place) -> Code {
        let (i, before) = (self.fresh("i"), self.fresh("before"));
        let at = format!("users[{i}]");
        let kind = self.rng.usize(..5);
        let user = [None, None, Some(at.as_str()), Some(at.as_str()), Some(i.as_str())][kind];
        let (body, turn) = self.block(Place { in_loop: true, user, ..place });
        let Cost { fixed, own, .. } = turn.cost;
        let so_far = format!("{{c: {fixed} * {i}}}")
            + &format!(" + bagof(users[..{i}])").repeat(own as usize);
        let finite = if self.has_infinity { " && x < inf" } else { "" };
        let relation = self.mostly("<=", "==");
        let invariant =
            self.perhaps(format!("\ninvariant {before} {relation} left + {so_far}{finite}"));
        let slip = self.mostly("", " + 1");
        let head = match kind {
            0 => format!("for {i} in 0..n{slip} {invariant} {{"),
            1 => format!("var {i} = n{slip};\nwhile {i} > 0 {{\n{i} = {i} - 1;"),
            2 => format!("for {i} in 0..len(users){slip} {invariant} {{"),
            3 => format!("var {i} = len(users){slip};\nwhile {i} > 0 {{\n{i} = {i} - 1;"),
            _ => format!("for {i} in users {{"),
        };
        let cost = match user {
            None => Cost { each_n: fixed, ..Cost::default() },
            Some(_) => Cost { each_user: fixed, own, ..Cost::default() },
        };
        (format!("let {before} = left;\nleft = {before};\n{head}\n{body}}}"), turn.repeated(cost))
    }
}
