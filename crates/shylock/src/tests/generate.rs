//! Random programs and formulas, as trees of their own and as text.

use fastrand::Rng;

/// Variables are indexes into this: nil, two globals, two locals, and a parameter.
pub const VARIABLES: [&str; 6] = ["nil", "g", "h", "x", "y", "a"];
pub const FIELDS: [&str; 2] = ["f", "e"];
pub const DECLARATIONS: &str = "globals g, h; locals x, y; fields f, e;\n";
/// All but the first have the parameter.
const PROCEDURES: [&str; 3] = ["main", "p", "q"];

#[derive(Clone, Copy, Debug)]
pub struct Test(pub usize, pub bool, pub usize);

#[derive(Debug)]
pub enum Code {
    Skip,
    New(usize),
    Read(usize, usize, Vec<usize>),
    Write(usize, usize, usize),
    Call { target: Option<usize>, callee: usize, arg: usize },
    Return(usize),
    Guard(Test, Box<Code>),
    Then(Box<Code>, Box<Code>),
    Either(Box<Code>, Box<Code>),
    If(Test, Box<Code>, Option<Box<Code>>),
    While(Test, Box<Code>),
}

#[derive(Debug)]
pub enum Path {
    Empty,
    Test(usize, bool),
    Move(usize),
    Star(Box<Path>),
    Then(Box<Path>, Box<Path>),
    Either(Box<Path>, Box<Path>),
}

#[derive(Debug)]
pub enum Ltl {
    Constant(bool),
    Atom(Path),
    Unary(&'static str, Box<Ltl>),
    Binary(&'static str, Box<Ltl>, Box<Ltl>),
}

/// The bodies of the procedures.
pub fn program(rng: &mut Rng) -> Vec<Code> {
    let is_recursive = rng.bool();
    let body = |procedure: usize| {
        let first_callee = if is_recursive { usize::from(procedure == 0) } else { procedure + 1 };
        let (size, variables) = (rng.usize(1..8), if procedure == 0 { 5 } else { 6 });
        let mut maker = Maker { rng, variables, first_callee };
        let mut parts = vec![Code::New(maker.variable()), maker.code(size)];
        if procedure == 0 {
            // Linked objects that are held across a call make for cut points.
            let link = Code::Write(3, 0, maker.operand());
            parts.splice(..1, [Code::New(1), Code::New(3), link, maker.action(), maker.turns()]);
        } else if procedure == 1 && maker.rng.bool() {
            // A call within a call has its caller's cut points to keep.
            parts.insert(1, maker.call());
        }
        parts.into_iter().reduce(|first, next| Code::Then(first.into(), next.into())).unwrap()
    };
    (0..PROCEDURES.len()).map(body).collect()
}

struct Maker<'a> {
    rng: &'a mut Rng,
    variables: usize,
    first_callee: usize,
}

impl Maker<'_> {
    fn variable(&mut self) -> usize {
        self.rng.usize(1..self.variables)
    }

    fn operand(&mut self) -> usize {
        self.rng.usize(..self.variables)
    }

    fn field(&mut self) -> usize {
        usize::from(self.rng.u8(..4) == 0)
    }

    fn test(&mut self) -> Test {
        Test(self.variable(), self.rng.bool(), if self.rng.bool() { 0 } else { self.operand() })
    }

    fn code(&mut self, size: usize) -> Code {
        if size == 1 {
            return self.action();
        }
        let (kind, part) = (self.rng.u8(..14), self.rng.usize(1..size));
        let test = self.test();
        let mut sub = |size| Box::new(self.code(size));
        match kind {
            0 => Code::Guard(test, sub(size - 1)),
            1 => Code::If(test, sub(part), Some(sub(size - part))),
            2 => Code::If(test, sub(size - 1), None),
            3 => Code::While(test, sub(size - 1)),
            4..=6 => Code::Either(sub(part), sub(size - part)),
            _ => Code::Then(sub(part), sub(size - part)),
        }
    }

    /// A call, perhaps for ever, so that loops go through whole calls.
    fn turns(&mut self) -> Code {
        let call = self.call();
        if self.rng.u8(..3) == 0 { Code::While(Test(1, true, 1), call.into()) } else { call }
    }

    fn call(&mut self) -> Code {
        let (callee, variable) =
            (self.rng.usize(self.first_callee..PROCEDURES.len()), self.variable());
        Code::Call { target: self.rng.bool().then_some(variable), callee, arg: self.operand() }
    }

    fn action(&mut self) -> Code {
        let (variable, operand) = (self.variable(), self.operand());
        match self.rng.u8(..20) {
            0..=1 => Code::New(variable),
            2..=4 => Code::Read(variable, operand, Vec::new()),
            5..=6 => Code::Read(
                variable,
                operand,
                (0..self.rng.u8(1..3)).map(|_| self.field()).collect(),
            ),
            7 => Code::Write(variable, self.field(), operand),
            8..=11 => {
                let write = Code::Write(variable, self.field(), operand);
                Code::If(Test(variable, false, 0), write.into(), None)
            }
            12 => Code::Return(operand),
            13..=16 if self.first_callee < PROCEDURES.len() => self.call(),
            _ => Code::Skip,
        }
    }
}

pub fn path(rng: &mut Rng, size: usize) -> Path {
    let (kind, part) = (rng.u8(..8), rng.usize(1..size.max(2)));
    match kind {
        0 if size == 1 => Path::Empty,
        1 | 2 if size == 1 => Path::Move(rng.usize(..2)),
        _ if size == 1 => Path::Test(rng.usize(..5), kind < 5),
        0 | 1 => Path::Star(path(rng, size - 1).into()),
        2..=5 => Path::Then(path(rng, part).into(), path(rng, size - part).into()),
        _ => Path::Either(path(rng, part).into(), path(rng, size - part).into()),
    }
}

pub fn formula(rng: &mut Rng, size: usize, atom: fn(&mut Rng) -> Path) -> Ltl {
    if size == 1 {
        return if rng.u8(..12) == 0 { Ltl::Constant(rng.bool()) } else { Ltl::Atom(atom(rng)) };
    }
    if size == 2 || rng.u8(..5) < 3 {
        let op = ["!", "X", "F", "G", "F", "G"][rng.usize(..6)];
        return Ltl::Unary(op, formula(rng, size - 1, atom).into());
    }
    let (op, part) = (["U", "R", "&&", "||", "->"][rng.usize(..5)], rng.usize(1..size - 1));
    Ltl::Binary(op, formula(rng, part, atom).into(), formula(rng, size - 1 - part, atom).into())
}

pub fn text(bodies: &[Code]) -> String {
    let definition = |(index, body): (usize, &Code)| {
        format!("{}{} :: {}\n", PROCEDURES[index], if index > 0 { "(a)" } else { "" }, body.text())
    };
    DECLARATIONS.to_owned() + &bodies.iter().enumerate().map(definition).collect::<String>()
}

impl Test {
    fn text(self) -> String {
        format!("{} {} {}", VARIABLES[self.0], if self.1 { "=" } else { "!=" }, VARIABLES[self.2])
    }
}

impl Code {
    fn text(&self) -> String {
        let name = |variable: &usize| VARIABLES[*variable];
        let tight = |it: &Self| match it {
            Self::Then(..) | Self::Either(..) => format!("({})", it.text()),
            _ => it.text(),
        };
        match self {
            Self::Skip => "skip".into(),
            Self::New(x) => format!("{} := new", name(x)),
            Self::Read(x, y, fields) => {
                let start = format!("{} := {}", name(x), name(y));
                fields.iter().fold(start, |text, &field| text + "." + FIELDS[field])
            }
            Self::Write(x, field, y) => format!("{}.{} := {}", name(x), FIELDS[*field], name(y)),
            Self::Call { target, callee, arg } => {
                let target = target.map(|x| format!("{} := ", name(&x))).unwrap_or_default();
                format!(
                    "{target}{}({})",
                    PROCEDURES[*callee],
                    if *callee > 0 { name(arg) } else { "" }
                )
            }
            Self::Return(x) => format!("return {}", name(x)),
            Self::Guard(test, body) => format!("[{}] {}", test.text(), tight(body)),
            Self::Then(first, second) => format!("{}; {}", tight(first), tight(second)),
            Self::Either(one, other) => format!("{} + {}", one.text(), other.text()),
            Self::If(test, then, otherwise) => {
                let rest = otherwise.as_ref().map(|it| format!(" else ({})", it.text()));
                format!("if {} ({}){}", test.text(), then.text(), rest.unwrap_or_default())
            }
            Self::While(test, body) => format!("while {} ({})", test.text(), body.text()),
        }
    }
}

impl Path {
    fn text(&self) -> String {
        match self {
            Self::Empty => "eps".into(),
            Self::Test(x, is) => format!("{}{}", if *is { "" } else { "!" }, VARIABLES[*x]),
            Self::Move(field) => FIELDS[*field].into(),
            Self::Star(body) => format!("({})*", body.text()),
            Self::Then(first, second) => format!("{}.{}", first.text(), second.text()),
            Self::Either(one, other) => format!("({} + {})", one.text(), other.text()),
        }
    }
}

impl Ltl {
    /// With no more parentheses than precedence calls for.
    pub fn text(&self) -> String {
        let at = |it: &Self, level| {
            if it.level() < level { format!("({})", it.text()) } else { it.text() }
        };
        match self {
            Self::Constant(value) => value.to_string(),
            Self::Atom(path) => format!("{{{}}}", path.text()),
            Self::Unary(op, operand) => format!("{op} {}", at(operand, self.level())),
            Self::Binary(op, left, right) => {
                format!("{} {op} {}", at(left, self.level() + 1), at(right, self.level()))
            }
        }
    }

    fn level(&self) -> u8 {
        match self {
            Self::Binary("->", ..) => 0,
            Self::Binary("||", ..) => 1,
            Self::Binary("&&", ..) => 2,
            Self::Binary(..) => 3,
            _ => 4,
        }
    }
}
