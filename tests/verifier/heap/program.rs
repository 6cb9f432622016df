//! Random programs over cells, their text, and an interpreter that shares nothing with the verifier.

use fastrand::Rng;

const FUNCTIONS: usize = 3;
/// Each function has so many pointers, which start as its arguments, and one flag.
const POINTERS: usize = 2;

#[derive(Clone, Copy)]
enum Test {
    Coin,
    Flag,
    Points(usize),
    Holds(usize),
    Alias,
}

enum Statement {
    /// Allocates a cell that holds null.
    Malloc(usize),
    /// Frees the cell, if there is one, and forgets it.
    Free(usize),
    Store(usize, Option<usize>),
    Load(usize, usize),
    Set(Test),
    If(Test, Vec<Statement>, Vec<Statement>),
    While(Vec<Statement>),
    Twice(Vec<Statement>),
    Const(usize, Vec<Statement>),
    Call(usize, [usize; POINTERS]),
}

/// The first function is the entry. With `contracts`, the others have an empty one written.
pub struct Program {
    bodies: Vec<Vec<Statement>>,
    contracts: bool,
}

impl Program {
    pub fn random(rng: &mut Rng) -> Self {
        let bodies = (0..FUNCTIONS).map(|function| block(rng, function, 2)).collect();
        Self { bodies, contracts: rng.u8(..4) == 0 }
    }

    /// `clause` is the entry's.
    pub fn text(&self, clause: &str) -> String {
        let mut text = format!(
            "extern fn coin() -> (b: bool);\npub fn main() {clause} {{ f0(null, null, false); }}\n"
        );
        for (at, body) in self.bodies.iter().enumerate() {
            let contract = if self.contracts { "requires true" } else { "" };
            text += &format!(
                "fn f{at}(a0: ptr, a1: ptr, b: bool) {contract} {{\nvar p0 = a0; var p1 = a1; var flag = b;\n{}}}\n",
                spell(body)
            );
        }
        text
    }

    /// The most cells that any run holds before it needs more than so many `tosses`.
    pub fn peak(&self, tosses: usize) -> i64 {
        let (mut peak, mut todo) = (0, vec![Vec::new()]);
        while let Some(coins) = todo.pop() {
            let mut run = Run {
                program: self,
                coins: &coins,
                cells: vec![0],
                frozen: Vec::new(),
                live: 0,
                peak: 0,
            };
            let stop = run.block(&self.bodies[0], &mut Frame::default());
            peak = peak.max(run.peak);
            if stop == Err(Stop::NeedsCoin) && coins.len() < tosses {
                todo.extend([false, true].map(|coin| [&coins[..], &[coin]].concat()));
            }
        }
        peak
    }
}

fn block(rng: &mut Rng, function: usize, depth: usize) -> Vec<Statement> {
    (0..rng.usize(1..=2 + depth)).flat_map(|_| statements(rng, function, depth)).collect()
}

fn statements(rng: &mut Rng, function: usize, depth: usize) -> Vec<Statement> {
    use Statement::*;
    let (p, q) = (rng.usize(..POINTERS), rng.usize(..POINTERS));
    let test =
        [Test::Coin, Test::Flag, Test::Points(p), Test::Holds(q), Test::Alias][rng.usize(..5)];
    let (kind, callee) = (rng.usize(..if depth == 0 { 7 } else { 12 }), rng.usize(..FUNCTIONS));
    let mut inner = || block(rng, function, depth - 1);
    match kind {
        0 => vec![Malloc(p)],
        1 => vec![Free(p), Malloc(p)],
        2 => vec![Free(p)],
        3 => vec![Store(p, (callee > 0).then_some(q))],
        4 if callee == 0 => vec![Load(p, q)],
        4 => vec![Set(test)],
        5 | 6 if callee > function => vec![Call(callee, [p, q])],
        5 => vec![If(Test::Coin, vec![Call(function, [p, q])], Vec::new())],
        6 => vec![If(test, vec![Malloc(p), Free(p)], Vec::new())],
        7 => vec![If(test, inner(), inner())],
        8 => vec![While(inner())],
        9 => vec![Twice(inner())],
        10 => vec![Const(p, inner())],
        _ => [If(test, vec![Malloc(p)], Vec::new())]
            .into_iter()
            .chain(inner())
            .chain([If(test, vec![Free(p)], Vec::new())])
            .collect(),
    }
}

fn spell(block: &[Statement]) -> String {
    let test = |test: &Test| match test {
        Test::Coin => "coin()".into(),
        Test::Flag => "flag".into(),
        Test::Points(p) => format!("p{p} != null"),
        Test::Holds(p) => format!("p{p} != null && *p{p} != null"),
        Test::Alias => "p0 == p1".into(),
    };
    let line = |statement: &Statement| match statement {
        Statement::Malloc(p) => format!("p{p} = malloc(); *p{p} = null;\n"),
        Statement::Free(p) => format!("if p{p} != null {{ free(p{p}); p{p} = null; }}\n"),
        Statement::Store(p, None) => format!("if p{p} != null {{ *p{p} = null; }}\n"),
        Statement::Store(p, Some(q)) => format!("if p{p} != null {{ *p{p} = p{q}; }}\n"),
        Statement::Load(p, q) => format!("if p{q} != null {{ p{p} = *p{q}; }}\n"),
        Statement::Set(it) => format!("flag = !({});\n", test(it)),
        Statement::If(it, a, b) => {
            format!("if {} {{\n{}}} else {{\n{}}}\n", test(it), spell(a), spell(b))
        }
        Statement::While(body) => format!("while coin() {{\n{}}}\n", spell(body)),
        Statement::Twice(body) => format!("for i in 0..2 {{\n{}}}\n", spell(body)),
        Statement::Const(p, body) => {
            format!("if p{p} != null {{ const *p{p} {{\n{}}} }}\n", spell(body))
        }
        Statement::Call(callee, [p, q]) => format!("f{callee}(p{p}, p{q}, flag);\n"),
    };
    block.iter().map(line).collect()
}

#[derive(Default)]
struct Frame {
    pointers: [usize; POINTERS],
    flag: bool,
}

#[derive(PartialEq)]
enum Stop {
    NeedsCoin,
    Const,
}

/// Cell 0 is null. A freed cell keeps what it holds, since bounds look past `memory` traps.
struct Run<'a> {
    program: &'a Program,
    coins: &'a [bool],
    cells: Vec<usize>,
    frozen: Vec<usize>,
    live: i64,
    peak: i64,
}

impl Run<'_> {
    fn test(&mut self, test: Test, frame: &Frame) -> Result<bool, Stop> {
        Ok(match test {
            Test::Coin => *self.coins.split_off_first().ok_or(Stop::NeedsCoin)?,
            Test::Flag => frame.flag,
            Test::Points(p) => frame.pointers[p] != 0,
            Test::Holds(p) => self.cells[frame.pointers[p]] != 0,
            Test::Alias => frame.pointers[0] == frame.pointers[1],
        })
    }

    fn block(&mut self, block: &[Statement], frame: &mut Frame) -> Result<(), Stop> {
        block.iter().try_for_each(|statement| self.statement(statement, frame))
    }

    fn statement(&mut self, statement: &Statement, frame: &mut Frame) -> Result<(), Stop> {
        use Statement::*;
        let pointers = frame.pointers;
        match *statement {
            Free(p) | Store(p, _) | Load(_, p) | Const(p, _) if pointers[p] == 0 => {}
            Free(p) | Store(p, _) if self.frozen.contains(&pointers[p]) => return Err(Stop::Const),
            Malloc(p) => {
                frame.pointers[p] = self.cells.len();
                self.cells.push(0);
                self.live += 1;
                self.peak = self.peak.max(self.live);
            }
            Free(p) => (frame.pointers[p], self.live) = (0, self.live - 1),
            Store(p, q) => self.cells[pointers[p]] = q.map_or(0, |q| pointers[q]),
            Load(p, q) => frame.pointers[p] = self.cells[pointers[q]],
            Set(test) => frame.flag = !self.test(test, frame)?,
            If(test, ref then, ref otherwise) => {
                let taken = if self.test(test, frame)? { then } else { otherwise };
                self.block(taken, frame)?;
            }
            While(ref body) => {
                while self.test(Test::Coin, frame)? {
                    self.block(body, frame)?;
                }
            }
            Twice(ref body) => (0..2).try_for_each(|_| self.block(body, frame))?,
            Const(p, ref body) => {
                self.frozen.push(pointers[p]);
                self.block(body, frame)?;
                self.frozen.pop();
            }
            Call(callee, args) => {
                let mut inner = Frame { pointers: args.map(|p| pointers[p]), flag: frame.flag };
                self.block(&self.program.bodies[callee], &mut inner)?;
            }
        }
        Ok(())
    }
}
