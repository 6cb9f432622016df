//! A function's behavioural type, in the notation of "An Extended Behavioral Type System for
//! Memory-Leak Freedom": its `malloc`s, `free`s and calls, in their order.

use anf::{Atom, Block, Builtin, Callee, ExitKind, FunctionId, Program, Statement, StatementKind};
use logic::{OrderedMap, Term, Var};

const NOTHING: &str = "0";
const LETTERS: [&str; 4] = ["α", "β", "γ", "δ"];

/// `counts` says which functions may allocate or free.
pub(super) fn of(program: &Program, counts: &[bool], id: FunctionId) -> String {
    let mut writer =
        Writer { program, counts, id, loops: 0, recurs: false, computed: OrderedMap::default() };
    let parts = program[id].code().map(|body| writer.block(body, None, true)).unwrap_or_default();
    format!("{}{}", if writer.recurs { "μα." } else { "" }, sequence(&parts))
}

struct Writer<'a> {
    program: &'a Program,
    counts: &'a [bool],
    id: FunctionId,
    /// How many loops have been given a letter. The first letter is the function's own.
    loops: usize,
    recurs: bool,
    computed: OrderedMap<Var, (Builtin, &'a [Atom])>,
}

fn sequence(parts: &[String]) -> String {
    if parts.is_empty() { NOTHING.into() } else { parts.join("; ") }
}

fn operand(parts: &[String]) -> String {
    if parts.len() > 1 { format!("({})", sequence(parts)) } else { sequence(parts) }
}

impl<'a> Writer<'a> {
    /// `again` is the letter of the innermost loop. If the block `is_last`, `return` skips nothing.
    fn block(&mut self, block: &'a Block, again: Option<&str>, is_last: bool) -> Vec<String> {
        let mut parts = Vec::new();
        block.statements.iter().for_each(|statement| self.statement(statement, &mut parts));
        match &block.exit.kind {
            ExitKind::Return(_) => parts.extend((!is_last).then(|| "return".into())),
            ExitKind::Leave(_) => {}
            ExitKind::Continue(_) => parts.extend(again.map(String::from)),
            ExitKind::If { test, then, otherwise } => {
                let [then, otherwise] = [then, otherwise].map(|it| self.block(it, again, is_last));
                let [first, second] = [&then, &otherwise].map(|parts| sequence(parts));
                match self.null_test(*test) {
                    _ if then == otherwise => parts.extend(then),
                    Some((cell, true)) => parts.push(format!("(*{cell})({first}, {second})")),
                    Some((cell, false)) => parts.push(format!("(*{cell})({second}, {first})")),
                    None => parts.push(format!("({} + {})", operand(&then), operand(&otherwise))),
                }
            }
        }
        parts
    }

    fn statement(&mut self, statement: &'a Statement, parts: &mut Vec<String>) {
        match &statement.kind {
            StatementKind::Call { binds, callee: Callee::Builtin(builtin), args } => {
                self.computed.extend(binds.first().map(|&var| (var, (*builtin, &args[..]))));
                parts.extend(match builtin {
                    Builtin::Malloc | Builtin::Free => Some(builtin.name().into()),
                    Builtin::Const => Some(format!("const(*{})", self.name(args[0]))),
                    Builtin::EndConst => Some(format!("endconst(*{})", self.name(args[0]))),
                    _ => None,
                });
            }
            StatementKind::Call { callee, .. } => {
                let targets = self.program.targets(callee);
                self.recurs |= targets.contains(&self.id);
                let call = |&id: &FunctionId| match () {
                    _ if id == self.id => LETTERS[0].into(),
                    _ if self.counts[id.0] => self.program[id].name.clone(),
                    _ => NOTHING.into(),
                };
                match &targets.iter().map(call).collect::<Vec<String>>()[..] {
                    calls if calls.iter().all(|call| call == NOTHING) => {}
                    [call] => parts.push(call.clone()),
                    calls => parts.push(format!("({})", calls.join(" + "))),
                }
            }
            StatementKind::Join { body, .. } => parts.extend(self.block(body, None, false)),
            StatementKind::Loop(repeat) => {
                self.loops += 1;
                let letter =
                    LETTERS.get(self.loops).map_or(format!("α{}", self.loops), |&it| it.into());
                let turn = sequence(&self.block(&repeat.body, Some(&letter), false));
                if turn != format!("({letter} + {NOTHING})") {
                    parts.push(format!("(μ{letter}.{turn})"));
                }
            }
            StatementKind::Assert(_) => {}
        }
    }

    fn source(&self, atom: Atom) -> Option<(Builtin, &'a [Atom])> {
        self.computed.get(&atom.term().as_var()?).copied()
    }

    /// The cell whose contents `test` compares with null, and whether it holds if they are null.
    fn null_test(&self, test: Atom) -> Option<(&str, bool)> {
        let is_null = |atom: Atom| {
            atom.term() == Term::null() || matches!(self.source(atom), Some((Builtin::NullPtr, _)))
        };
        match self.source(test)? {
            (Builtin::Not, &[inner]) => self.null_test(inner).map(|(cell, holds)| (cell, !holds)),
            (Builtin::Equal | Builtin::Eq, &[a, b]) if is_null(a) || is_null(b) => {
                let (Builtin::Load, &[cell]) = self.source(if is_null(a) { b } else { a })? else {
                    return None;
                };
                Some((self.name(cell), true))
            }
            _ => None,
        }
    }

    fn name(&self, atom: Atom) -> &str {
        let local = atom.term().as_var().map(|var| self.program[self.id].local(var));
        local.and_then(|local| local.name.as_deref()).unwrap_or("_")
    }
}
