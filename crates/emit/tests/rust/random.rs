//! Random programs that mix every type with every kind of statement, to try the choice of moves,
//! borrows and declarations. They need no proof, since runs that trap are left out.

use fastrand::Rng;

use crate::against_interpreter::compare;
use crate::{compile, setting};

const TYPES: [&str; 11] =
    ["int", "int", "bool", "str", "res{}", "int[]", "str[]", "int[][]", "Node", "Node?", "ptr"];
const FUNCTIONS: usize = 3;

const PRELUDE: &str = "
class Node {
  field count: int; field name: str; field items: int[]; field held: res{}; field next: Node?;
  fn step(d: int) -> (n: int) { if d <= 0 { return this.count; } return this.step(d - 1); }
}
class Leaf extends Node { fn step(d: int) -> (n: int) { return new Node().step(d - 1); } }
class Remote extends Leaf { fn step(d: int) -> (n: int); }
spec fn has(names: str[], c: res) -> bool = count(bagof(names), c) > 0 || c == fromstr(\"c\");
";

/// The ways to make a value of a type. `<T>` is any expression of type `T`.
fn forms(ty: &str, is_code: bool) -> Vec<&'static str> {
    let (shared, code, formula): (&[_], &[_], &[_]) = match ty {
        "int" => (
            &[
                "(<int> + <int>)",
                "(<int> - <int>)",
                "(<int> * <int> % 7)",
                "(<int> / -2)",
                "(-<int>)",
                "min(<int>, <int>)",
                "len(<str[]>)",
                "len(<int[][]>)",
                "size(<res{}>)",
                "count(<res{}>, fromstr(<str>))",
            ],
            &[
                "<int[]>[0 := <int>][0]",
                "<Node>.count",
                "<Node>.step(<int> % 3)",
                "eq(<str>, <str>)",
                "leq(<int>, <int>)",
            ],
            &["(if <bool> then <int> else <int>)"],
        ),
        "bool" => (
            &[
                "(<int> < <int>)",
                "(<int> >= <int>)",
                "(<int> <= <int> < <int>)",
                "(<bool> && <bool>)",
                "(<bool> || <bool>)",
                "!<bool>",
                "(<str> == <str>)",
                "(<str[]> != <str[]>)",
                "(<int[]> == <int[]>)",
                "(<res{}> < <res{}>)",
                "(<res{}> >= <res{}>)",
                "(<res{}> == <res{}>)",
                "(<bool> == <bool>)",
            ],
            &["(<Node?> == <Node>)", "(<Node> != <Node>)", "(<ptr> != <ptr>)"],
            &[
                "(<bool> ==> <bool>)",
                "(forall i: int :: 0 <= i < len(a) ==> a[i] != <int>)",
                "(exists i: int, j: int :: a[j] > a[i] && 0 <= i < j && j + 1 <= len(a))",
                "(forall c: res :: count(<res{}>, c) <= count(<res{}>, c))",
                "(exists c: res :: !has(<str[]>, c) && <bool>)",
                "(exists c: res :: has(<str[]>, c) && count(<res{}>, c) > 0)",
            ],
        ),
        "str" => (
            &["(<str> ++ \"a\")", "(\"b\" ++ <str>)", "<str[]>[0 := <str>][0]"],
            &["<Node>.name"],
            &["(if <bool> then <str> else <str>)"],
        ),
        "res{}" => (
            &[
                "{fromstr(<str>): max(0, <int>), fromstr(<str>): 1}",
                "(<res{}> + <res{}>)",
                "(<res{}> - <res{}>)",
                "(<res{}> & <res{}>)",
                "(<res{}> | <res{}>)",
                "bagof(<str[]>)",
            ],
            &["<Node>.held", "request(<res{}>)"],
            &[],
        ),
        "int[]" => (
            &[
                "[<int>, <int>]",
                "<int[]>[0 := <int>]",
                "<int[][]>[0 := <int[]>][0]",
                "<int[]>[0..]",
            ],
            &["<Node>.items", "<int[][]>[0]"],
            &[],
        ),
        "str[]" => (&["[<str>]", "<str[]>[0 := <str>]", "<str[]>[..0]"], &[], &[]),
        "int[][]" => (&["[<int[]>, <int[]>]", "<int[][]>[0 := <int[]>]"], &[], &[]),
        "Node" => (&[], &["new Leaf()", "new Remote()"], &[]),
        "Node?" => (&[], &["<Node>", "<Node>.next"], &[]),
        _ => (&[], &["malloc()", "malloc()", "(*<ptr>)"], &[]),
    };
    [shared, if is_code { code } else { formula }].concat()
}

fn literal(ty: &str) -> &'static str {
    match ty {
        "int" => "2",
        "bool" => "true",
        "str" => "\"a\"",
        "res{}" => "{}",
        "int[]" => "[1]",
        "str[]" => "[\"a\", \"b\"]",
        "int[][]" => "[[3]]",
        "Node" => "new Node()",
        "Node?" => "null",
        _ => "malloc()",
    }
}

fn host(ty: &str) -> usize {
    TYPES.iter().rposition(|it| *it == ty).expect("a type")
}

struct Variable {
    name: String,
    ty: &'static str,
    is_var: bool,
}

struct Generator {
    rng: Rng,
    /// The parameters of each function, after its depth.
    params: Vec<Vec<&'static str>>,
    results: Vec<&'static str>,
    scope: Vec<Variable>,
    is_code: bool,
}

impl Generator {
    fn ty(&mut self) -> &'static str {
        TYPES[self.rng.usize(..TYPES.len())]
    }

    /// A variable that passes `test`, and that no other hides.
    fn variable(&mut self, test: impl Fn(&Variable) -> bool) -> Option<(String, &'static str)> {
        let is_visible =
            |at: usize| self.scope[at + 1..].iter().all(|it| it.name != self.scope[at].name);
        let fitting = (0..self.scope.len()).filter(|&at| test(&self.scope[at]) && is_visible(at));
        let chosen = &self.scope[self.rng.choice(fitting.collect::<Vec<_>>())?];
        Some((chosen.name.clone(), chosen.ty))
    }

    fn expr(&mut self, ty: &str, depth: usize) -> String {
        if depth == 0 || self.rng.u8(..3) == 0 {
            let variable = self.variable(|it| it.ty == ty).filter(|_| self.rng.u8(..8) > 0);
            return variable.map_or(literal(ty).into(), |(name, _)| name);
        }
        if self.is_code && self.rng.u8(..6) == 0 {
            return format!("host{}({})", host(ty), self.expr(ty, depth - 1));
        }
        let form = self.rng.choice(forms(ty, self.is_code)).expect("a form");
        self.fill(form, depth - 1)
    }

    fn fill(&mut self, form: &str, depth: usize) -> String {
        let hole = |ty: &'static str| Some((form.find(&format!("<{ty}>"))?, ty));
        let Some((at, ty)) = TYPES.into_iter().filter_map(hole).min() else { return form.into() };
        format!(
            "{}{}{}",
            &form[..at],
            self.expr(ty, depth),
            self.fill(&form[at + ty.len() + 2..], depth)
        )
    }

    fn all(&mut self, types: &[&str]) -> String {
        types.iter().map(|ty| self.expr(ty, 1)).collect::<Vec<_>>().join(", ")
    }

    fn call(&mut self) -> String {
        let callee = self.rng.usize(..FUNCTIONS);
        format!("f{callee}(d - 1, {})", self.all(&self.params[callee].clone()))
    }

    fn declare(&mut self, ty: &'static str, is_var: bool) -> String {
        let name =
            ["x", "y", "z", "p0", "p1", "n", "value", "host", "x_2", "f0"][self.rng.usize(..10)];
        self.scope.push(Variable { name: name.into(), ty, is_var });
        name.into()
    }

    /// `element` is the type of the variable that a `for` brings into it.
    fn block(&mut self, depth: usize, element: Option<&'static str>) -> (String, String) {
        let outside = self.scope.len();
        let name = element.map(|ty| self.declare(ty, false)).unwrap_or_default();
        let mut text: String =
            (0..self.rng.usize(1..4 + depth)).map(|_| self.statement(depth) + "\n").collect();
        if self.rng.u8(..6) == 0 {
            text += &format!("return ({});\n", self.all(&self.results.clone()));
        }
        self.scope.truncate(outside);
        (name, format!("{{\n{text}}}"))
    }

    fn statement(&mut self, depth: usize) -> String {
        let (ty, inner) = (self.ty(), depth.saturating_sub(1));
        match self.rng.u8(..if depth == 0 { 12 } else { 20 }) {
            0..3 if let Some((name, ty)) = self.variable(|it| it.is_var) => {
                format!("{name} = {};", self.expr(ty, 2))
            }
            3 if let Some((a, ty)) = self.variable(|it| it.is_var)
                && let Some((b, other)) = self.variable(|it| it.is_var && it.name != a) =>
            {
                format!(
                    "({a}, {b}) = ({});",
                    if ty == other { format!("{b}, {a}") } else { self.all(&[ty, other]) }
                )
            }
            4 if let Some((name, ty)) = self.variable(|it| it.is_var && it.ty.ends_with("[]")) => {
                format!("{name} = {name}[len({name}) := {}];", self.expr(&ty[..ty.len() - 2], 1))
            }
            5 | 6 => format!("host{}({});", host(ty), self.expr(ty, 2)),
            7 => {
                let stores = [
                    "<Node>.count = <int>;",
                    "<Node>.name = <str>;",
                    "<Node>.items = <int[]>;",
                    "<Node>.held = <res{}>;",
                    "<Node>.next = <Node?>;",
                    "*<ptr> = <ptr>;",
                    "free(<ptr>);",
                ];
                let form = stores[self.rng.usize(..stores.len())];
                self.fill(form, 0)
            }
            8 => format!(
                "if d > 0 {{ {}{}; }}",
                ["", "return ", "return "][self.rng.usize(..3)],
                self.call()
            ),
            12 | 13 => format!("if {} {}", self.expr("bool", 2), self.block(inner, None).1),
            14 | 15 => {
                let test = self.expr(if ty == "int" { ty } else { "bool" }, 2);
                format!(
                    "if {test} {} else {}",
                    self.block(inner, None).1,
                    self.block(inner, None).1
                )
            }
            16 => {
                let (over, element) = [
                    ("<int> % 2..<int> % 4", "int"),
                    ("<int[]>", "int"),
                    ("<str[]>", "str"),
                    ("<int[][]>", "int[]"),
                ][self.rng.usize(..4)];
                let (over, (name, body)) = (self.fill(over, 1), self.block(inner, Some(element)));
                format!("for {name} in {over} {body}")
            }
            17 => format!(
                "while {} && host2(false) {}",
                self.expr("bool", 1),
                self.block(inner, None).1
            ),
            18 if let Some((name, _)) = self.variable(|it| it.ty == "Node?" && !it.is_var) => {
                format!("if {name} != null {{ host{}({name}); }}", host("Node"))
            }
            19 => format!("const *{} {}", self.expr("ptr", 0), self.block(inner, None).1),
            kind => {
                let (value, is_var) = (self.expr(ty, 2), kind % 3 != 0);
                format!(
                    "{} {}: {ty} = {value};",
                    if is_var { "var" } else { "let" },
                    self.declare(ty, is_var)
                )
            }
        }
    }

    fn parameters(&mut self, params: &[(String, &'static str)]) -> String {
        let variable = |it: &(String, _)| Variable { name: it.0.clone(), ty: it.1, is_var: false };
        self.scope = params.iter().map(variable).collect();
        params.iter().map(|(name, ty)| format!("{name}: {ty}")).collect::<Vec<_>>().join(", ")
    }

    fn function(&mut self, number: usize) -> String {
        let named = self.params[number].iter().enumerate().map(|(at, &ty)| (format!("p{at}"), ty));
        let params =
            self.parameters(&[("d".into(), "int")].into_iter().chain(named).collect::<Vec<_>>());
        let results: Vec<_> =
            self.results.iter().enumerate().map(|(at, ty)| format!("r{at}: {ty}")).collect();
        let body: String = (0..self.rng.usize(3..9)).map(|_| self.statement(2) + "\n").collect();
        let last = self.all(&self.results.clone());
        format!(
            "pub fn f{number}({params}) -> ({}) requires d < 4 {{\n{body}return ({last});\n}}\n",
            results.join(", ")
        )
    }

    fn guarded(&mut self, number: usize) -> String {
        let params = [("a", "int[]"), ("k", "int"), ("s", "str[]"), ("t", "str"), ("r", "res{}")];
        let params = self.parameters(&params.map(|(name, ty)| (name.into(), ty)));
        self.is_code = false;
        format!("pub fn guarded{number}({params}) requires {} {{}}\n", self.expr("bool", 3))
    }
}

fn program(seed: u64) -> String {
    let rng = Rng::with_seed(seed);
    let mut generator =
        Generator { rng, params: vec![], results: vec![], scope: vec![], is_code: true };
    generator.params = (0..FUNCTIONS).map(|_| (0..4).map(|_| generator.ty()).collect()).collect();
    generator.results = (0..generator.rng.usize(1..3)).map(|_| generator.ty()).collect();
    let hosts = TYPES
        .iter()
        .enumerate()
        .map(|(at, ty)| format!("extern fn host{at}(x: {ty}) -> (y: {ty});\n"));
    let functions: String = (0..FUNCTIONS).map(|number| generator.function(number)).collect();
    let guarded: String = (0..4).map(|number| generator.guarded(number)).collect();
    let infinity = if seed % 4 == 3 { "use infinity;" } else { "" };
    format!("{infinity}{PRELUDE}{}{functions}{guarded}", hosts.collect::<String>())
}

/// Every third is read back from core form, where each value has a name.
#[test]
fn random_programs_run_as_in_the_interpreter() {
    let first = setting("SEED", 0);
    let made = |seed| {
        let text = if seed % 3 == 2 { anf::print(&compile(&program(seed))) } else { program(seed) };
        (format!("seed {seed}\n{text}"), compile(&text))
    };
    let programs: Vec<_> = (first..first + setting("PROGRAMS", 12)).map(made).collect();
    let whole: usize = compare(&programs, 2021).iter().sum();
    println!("{whole} whole runs");
    assert!(whole > 40 * programs.len());
}
