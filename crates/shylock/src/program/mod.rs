//! A program with its names resolved and its bodies made into one control-flow graph.

mod flow;
mod names;
mod properties;
mod ways;

use std::ops::Index;

use diagnostics::{Diagnostic, FileId, Sources, Span};
use parser::shy::ast::{self, Item};

use crate::heap::Atom;
use names::Names;
pub use ways::Ways;

/// A slot among the variables in view: the globals, then the locals, then the parameters.
pub type Variable = usize;
/// A variable, or none for nil.
pub type Operand = Option<Variable>;
pub type Field = usize;
/// A formula over the indexes of its property's atoms.
pub type Formula = ast::Formula<usize>;

/// A place in the control-flow graph.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Point(pub u32);

/// Names one of a program's [`Act`]s.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ActId(u32);

impl Point {
    /// Where a run stays once its starting call has ended.
    pub const END: Self = Self(0);
}

pub struct Program {
    pub globals: Vec<String>,
    pub locals: Vec<String>,
    pub fields: Vec<String>,
    pub procedures: Vec<Procedure>,
    /// The procedure in which every run starts.
    pub start: usize,
    pub properties: Vec<Property>,
    /// How many slots for variables a heap has: enough for any procedure.
    pub variables: usize,
    nodes: Vec<Node>,
    acts: Vec<Act>,
}

pub struct Procedure {
    pub name: String,
    pub span: Span,
    pub params: Vec<String>,
    /// Only a call leads here, never a loop.
    pub entry: Point,
}

pub struct Property {
    pub name: String,
    pub span: Span,
    pub formula: Formula,
    /// The distinct atoms, each with the place where it is first written.
    pub atoms: Vec<(Atom, Span)>,
}

enum Node {
    Act(ActId),
    Choice(Vec<Point>),
    Branch { left: Operand, right: Operand, equal: Point, different: Point },
}

/// An action at its place in the program.
pub struct Act {
    pub action: Action,
    pub next: Point,
    pub span: Span,
}

/// What takes one step.
pub enum Action {
    Skip,
    New(Variable),
    Read {
        target: Variable,
        source: Operand,
        fields: Vec<Field>,
    },
    Write {
        object: Variable,
        field: Field,
        value: Operand,
    },
    Call(Call),
    Return(Operand),
    /// The return at the end of a body.
    Finish,
}

pub struct Call {
    pub target: Option<Variable>,
    pub callee: usize,
    pub args: Vec<Operand>,
}

impl Program {
    /// Parses and resolves one file.
    pub fn compile(sources: &Sources, file: FileId) -> Result<Self, Vec<Diagnostic>> {
        let tree = parser::shy::parse(sources[file].text(), file)?;
        let mut names = Names::declare(&tree);
        let mut graph = flow::Graph::new();
        let (mut procedures, mut properties) = (Vec::new(), Vec::new());
        for item in &tree.items {
            match item {
                Item::Declaration(..) => {}
                Item::Procedure(it) => procedures.push(graph.procedure(it, &mut names)),
                Item::Property(it) => properties.push(properties::resolve(it, &mut names)),
            }
        }
        let [globals, locals, fields] = names.finish()?;
        let params = procedures.iter().map(|it| it.params.len()).max().unwrap_or(0);
        Ok(Self {
            variables: globals.len() + locals.len() + params,
            start: procedures.iter().position(|it| it.name == "main").unwrap_or(0),
            globals,
            locals,
            fields,
            procedures,
            properties,
            nodes: graph.nodes,
            acts: graph.acts,
        })
    }

    pub fn first_param(&self) -> Variable {
        self.globals.len() + self.locals.len()
    }

    /// The names of the variables in view within `procedure`, slot by slot.
    pub fn names_in(&self, procedure: usize) -> impl Iterator<Item = &String> {
        self.globals.iter().chain(&self.locals).chain(&self.procedures[procedure].params)
    }
}

impl Index<ActId> for Program {
    type Output = Act;

    fn index(&self, id: ActId) -> &Act {
        &self.acts[id.0 as usize]
    }
}
