//! The interpreter. It needs no proof: it traps where an unverified program goes wrong.

use std::cell::OnceCell;

use diagnostics::{Code, Diagnostic, Span, did_you_mean};
use logic::BigInt;
use rustc_hash::FxHashMap;

use super::matcher::Stuck;
use super::{Cell, Extent, Heap, Matcher, Picture, Value};
use crate::ir::{
    Action, Branch, Build, Formula, Function, Literal, Otherwise, Program, Statement, SymbolId,
    Term, Test, Type, Var,
};

/// Cells that one run may allocate, freed ones included.
const CELLS: usize = 1 << 25;
/// Variables of all the calls that are under way.
const VARIABLES: usize = 1 << 25;
/// Steps of matching after which a proof is likely to cost less than going on without one.
const STEPS_BEFORE_SHORTCUTS: u64 = 2_000_000;

/// For a verified program: the patterns, by their places, that a shorter formula decides.
#[derive(Default)]
pub struct Shortcuts(pub(crate) FxHashMap<Span, Formula>);

/// An integer, or the null pointer.
pub type Argument = Option<BigInt>;

pub struct Run<'a> {
    pub program: &'a Program,
    /// `main` if absent, or else the only function.
    pub entry: Option<&'a str>,
    pub args: &'a [Argument],
    /// How many calls and loop turns are allowed.
    pub fuel: Option<u64>,
    /// Asked once, and only in a long run.
    pub shortcuts: &'a dyn Fn() -> Option<Shortcuts>,
}

#[derive(Debug)]
pub enum Ending {
    Returned,
    Trapped(Box<Diagnostic>),
    OutOfFuel,
}

impl Run<'_> {
    /// How the run ends and the heap at that point, or why it cannot start.
    pub fn execute(
        &self,
        print: &mut dyn FnMut(&str),
    ) -> Result<(Ending, Picture<'_>), Box<Diagnostic>> {
        let (program, function) = (self.program, self.entry_function()?);
        let args = self.arguments(function)?;
        let (shortcuts, shapes) = (OnceCell::new(), shape_formulas(program));
        let mut machine = Machine {
            run: self,
            shortcuts: &shortcuts,
            shapes: &shapes,
            heap: Heap::default(),
            matcher: Matcher::new(program),
            frame: Frame { function, base: 0 },
            control: Vec::new(),
            fuel: self.fuel.unwrap_or(u64::MAX),
        };
        let (ending, root) = match machine.execute(args, print) {
            Ok(root) => (machine.audit(root).err().unwrap_or(Ending::Returned), root),
            Err(ending) => (ending, 0),
        };
        Ok((ending, Picture { program, heap: machine.heap, root }))
    }

    fn entry_function(&self) -> Result<&Function, Box<Diagnostic>> {
        let (functions, name) = (&self.program.functions, self.entry.unwrap_or("main"));
        match (functions.iter().find(|it| it.name == name), &functions[..], self.entry) {
            (Some(function), ..) | (None, [function], None) => Ok(function),
            _ => {
                let message = format!("the program has no function `{name}`");
                let hint = did_you_mean(name, functions.iter().map(|it| &*it.name))
                    .unwrap_or_else(|| "define it, or name another function with `--entry`".into());
                Err(Diagnostic::unplaced(Code::Name, message).hint(hint).into())
            }
        }
    }

    fn arguments(&self, entry: &Function) -> Result<Vec<Value>, Box<Diagnostic>> {
        let value = |(arg, ty): (&Argument, Type)| match (arg, ty) {
            (Some(n), Type::Int) => Some(Value::number(n.clone())),
            (None, Type::Pointer(_)) => Some(Value::NULL),
            _ => None,
        };
        let types = entry.locals.iter().map(|local| local.ty);
        let values: Option<Vec<_>> = self.args.iter().zip(types).map(value).collect();
        values.filter(|_| self.args.len() == entry.arity).ok_or_else(|| {
            let message = format!("`--args` does not fit `{}`", entry.name);
            let hint =
                "give a number for each `int` and `null` for each pointer; an entry takes no shape";
            Diagnostic::new(Code::Type, entry.span, message).in_item(&entry.name).hint(hint).into()
        })
    }
}

/// For each shape, that it holds of the first variable.
fn shape_formulas(program: &Program) -> FxHashMap<SymbolId, Formula> {
    let formula = |shape: SymbolId| {
        let symbol = &program.symbols[shape];
        let atom = program.atom(shape, symbol.param_vars().map(Term::Var).collect());
        (shape, vec![(Literal::Spatial(atom), symbol.span)])
    };
    program.signatures.iter().filter_map(|signature| signature.shape).map(formula).collect()
}

#[derive(Clone, Copy)]
struct Frame<'p> {
    function: &'p Function,
    base: usize,
}

/// What remains to be done, the next step last.
enum Control<'p> {
    Block(&'p [Statement]),
    /// Back to a caller, which waits for the value of this variable.
    Return(Frame<'p>, Var),
}

struct Machine<'p> {
    run: &'p Run<'p>,
    shortcuts: &'p OnceCell<Option<Shortcuts>>,
    shapes: &'p FxHashMap<SymbolId, Formula>,
    heap: Heap,
    matcher: Matcher<'p>,
    frame: Frame<'p>,
    control: Vec<Control<'p>>,
    fuel: u64,
}

type Going<T = ()> = Result<T, Ending>;

impl<'p> Machine<'p> {
    fn trap<T>(&self, code: Code, span: Span, message: impl Into<String>) -> Going<T> {
        let trap = Diagnostic::new(code, span, message).in_item(&self.frame.function.name);
        Err(Ending::Trapped(trap.into()))
    }

    fn stuck<T>(&self, stuck: Stuck, span: Span) -> Going<T> {
        match stuck {
            Stuck::Dangling(at) => {
                let trap = Diagnostic::new(Code::Memory, span, "this reads a cell that was freed");
                let trap = trap.label(at, "read here").in_item(&self.frame.function.name);
                Err(Ending::Trapped(trap.into()))
            }
            Stuck::Unbound(at) => self.trap(Code::Mode, at, "a name in this has no value"),
            Stuck::OutOfSteps => Err(Ending::OutOfFuel),
        }
    }

    fn value(&self, term: &Term, span: Span) -> Going<Value> {
        let value = self.matcher.value(self.frame.base, term);
        value.map_or_else(|| self.stuck(Stuck::Unbound(span), span), Ok)
    }

    fn set(&mut self, var: Var, value: Value) {
        self.matcher.set(self.frame.base, var, Some(value));
    }

    fn burn_fuel(&mut self) -> Going {
        self.fuel = self.fuel.checked_sub(1).ok_or(Ending::OutOfFuel)?;
        Ok(())
    }

    /// The root that the entry returns.
    fn execute(&mut self, args: Vec<Value>, print: &mut dyn FnMut(&str)) -> Going<usize> {
        self.enter(self.frame.function, args, self.frame.function.span)?;
        loop {
            let caller = match self.control.pop() {
                Some(Control::Block(statements)) => {
                    self.step(statements, print)?;
                    continue;
                }
                Some(Control::Return(caller, target)) => Some((caller, target)),
                None => None,
            };
            let (returned, span) = self.frame.function.returned;
            let root = self.value(&returned.into(), span)?;
            let Some((caller, target)) = caller else { return Ok(root.as_address().unwrap_or(0)) };
            self.matcher.pop_variables(self.frame.base);
            self.frame = caller;
            self.set(target, root);
        }
    }

    fn enter(&mut self, function: &'p Function, args: Vec<Value>, span: Span) -> Going {
        let base = self.matcher.push_variables(function.locals.len());
        if base > VARIABLES {
            return self.trap(Code::Limit, span, "the calls are nested too deeply");
        }
        self.frame = Frame { function, base };
        for (id, value) in args.into_iter().enumerate() {
            self.set(Var::new(id, function.locals[id].ty.sort()), value);
        }
        self.control.push(Control::Block(&function.body));
        Ok(())
    }

    /// Does the first of `statements`, and leaves the rest for later.
    fn step(&mut self, statements: &'p [Statement], print: &mut dyn FnMut(&str)) -> Going {
        let Some((&Statement { ref action, span }, rest)) = statements.split_first() else {
            return Ok(());
        };
        if !rest.is_empty() {
            self.control.push(Control::Block(rest));
        }
        match action {
            Action::Assign(var, term) => self.set(*var, self.value(term, span)?),
            Action::Build(build) => self.build(build, span)?,
            Action::Call(target, callee, args) => {
                self.burn_fuel()?;
                let args = args.iter().map(|(arg, span)| self.value(arg, *span));
                let args = args.collect::<Going<_>>()?;
                self.control.push(Control::Return(self.frame, *target));
                self.enter(&self.run.program.functions[*callee], args, span)?;
            }
            Action::Choose(branches, otherwise) => {
                let body = self.choose(branches, otherwise, span)?;
                self.control.push(Control::Block(body));
            }
            Action::While(branch) => {
                if self.holds(branch, span)? {
                    self.burn_fuel()?;
                    self.control.extend([&statements[..1], &branch.body].map(Control::Block));
                }
            }
            Action::Free(term) => self.free(term, span)?,
            Action::Print(term) => print(&self.value(term, span)?.to_string()),
            Action::PrintText(text) => print(text),
        }
        Ok(())
    }

    fn choose(
        &mut self,
        branches: &'p [Branch],
        otherwise: &'p Otherwise,
        span: Span,
    ) -> Going<&'p [Statement]> {
        for branch in branches {
            if self.holds(branch, span)? {
                return Ok(&branch.body);
            }
        }
        match otherwise {
            Otherwise::Run(body) => Ok(body),
            Otherwise::Covered => {
                self.trap(Code::Shape, span, "no pattern of this `switch` matches")
            }
        }
    }

    fn shortcuts(&self) -> Option<&'p Shortcuts> {
        let is_long = self.matcher.steps > STEPS_BEFORE_SHORTCUTS;
        is_long.then(|| self.shortcuts.get_or_init(self.run.shortcuts).as_ref()).flatten()
    }

    fn holds(&mut self, branch: &'p Branch, span: Span) -> Going<bool> {
        let (base, shortcuts) = (self.frame.base, self.shortcuts());
        branch.binds.iter().for_each(|&var| self.matcher.set(base, var, None));
        let formula = |test: &'p Test| {
            &shortcuts.and_then(|known| known.0.get(&test.span)).unwrap_or(&test.formula)[..]
        };
        let formulas = branch.tests.iter().map(formula);
        let answer = self.matcher.matches(formulas, base, &self.heap, Extent::Part);
        answer.or_else(|stuck| self.stuck(stuck, span))
    }

    fn free(&mut self, term: &Term, span: Span) -> Going {
        let locals = &self.frame.function.locals;
        let is_pointer =
            term.as_var().is_some_and(|it| matches!(locals[it.id].ty, Type::Pointer(_)));
        let address = self.value(term, span)?.as_address().filter(|_| is_pointer);
        match address.and_then(|address| self.heap.free(address)) {
            Some(_) => Ok(()),
            None => self.trap(Code::Free, span, "this frees what is not an allocated cell"),
        }
    }

    fn build(&mut self, build: &Build, span: Span) -> Going {
        if self.heap.last_address() + build.new.len() > CELLS {
            return self.trap(Code::Limit, span, format!("more than {CELLS} cells are allocated"));
        }
        for &(var, symbol) in &build.new {
            let address = self.heap.allocate(Cell { symbol, fields: Box::default() });
            self.set(var, Value::pointer(address));
        }
        for &(ref literal, span) in &build.formula {
            let Literal::Spatial(atom) = literal else { continue };
            let Some(address) = atom.address() else { continue };
            let address = self.value(address, span)?.as_address();
            let fields = atom.args[1..].iter().map(|field| self.value(field, span));
            let fields = fields.collect::<Going<_>>()?;
            match address.and_then(|address| self.heap.get_mut(address)) {
                Some(cell) if cell.symbol == atom.symbol => cell.fields = fields,
                _ => return self.trap(Code::Memory, span, "this writes to a null or freed cell"),
            }
        }
        self.set(build.target, self.value(&build.root, span)?);
        if self.shortcuts().is_some() { Ok(()) } else { self.check_shape(build, span) }
    }

    fn check_shape(&mut self, build: &Build, span: Span) -> Going {
        let formula = self.shapes.get(&build.shape).map(|formula| &formula[..]);
        let root = self.frame.base + build.target.id;
        match self.matcher.matches(formula.into_iter(), root, &self.heap, Extent::Part) {
            Ok(true) => Ok(()),
            Ok(false) | Err(Stuck::Dangling(_)) => {
                let name = &self.run.program.symbols[build.shape].name;
                self.trap(Code::Shape, span, format!("what this builds is no `{name}`"))
            }
            Err(stuck) => self.stuck(stuck, span),
        }
    }

    /// At the end, the result must lead to every cell that is left.
    fn audit(&self, root: usize) -> Going {
        let span = self.frame.function.returned.1;
        match self.heap.live() - self.heap.reachable(root, self.run.program).len() {
            0 => Ok(()),
            1 => self.trap(Code::Leak, span, "a cell is neither freed nor returned"),
            lost => {
                self.trap(Code::Leak, span, format!("{lost} cells are neither freed nor returned"))
            }
        }
    }
}
