//! Statements to a control-flow graph, built from the end of each body backwards.

use diagnostics::Span;
use parser::shy::ast::{self, Statement, Test};

use super::names::Names;
use super::{Act, ActId, Action, Call, Node, Point, Procedure};

/// Like the end of the run, a false guard has no way on. The two differ only in that a run gets
/// to the end by a step.
const BLOCKED: Point = Point::END;

pub struct Graph {
    pub nodes: Vec<Node>,
    pub acts: Vec<Act>,
}

impl Graph {
    pub fn new() -> Self {
        Self { nodes: vec![Node::Choice(Vec::new())], acts: Vec::new() }
    }

    pub fn procedure<'a>(&mut self, it: &'a ast::Procedure, names: &mut Names<'a>) -> Procedure {
        names.enter(&it.params);
        let end = self.act(Action::Finish, it.end, Point::END);
        let body = self.statement(&it.body, end, names);
        names.enter(&[]);
        Procedure {
            name: it.name.text.clone(),
            span: it.name.span,
            params: it.params.iter().map(|param| param.text.clone()).collect(),
            entry: self.add(Node::Choice(vec![body])),
        }
    }

    fn add(&mut self, node: Node) -> Point {
        self.nodes.push(node);
        Point(self.nodes.len() as u32 - 1)
    }

    fn act(&mut self, action: Action, span: Span, next: Point) -> Point {
        self.acts.push(Act { action, next, span });
        self.add(Node::Act(ActId(self.acts.len() as u32 - 1)))
    }

    /// The point from which `statement` runs, and then whatever is at `next`.
    fn statement(&mut self, statement: &Statement, next: Point, names: &mut Names) -> Point {
        match statement {
            Statement::Act(it, span) => self.act(action(it, names), *span, next),
            Statement::Guarded(tests, body) => {
                let body = self.statement(body, next, names);
                tests.iter().rfold(body, |then, test| self.add(branch(test, then, BLOCKED, names)))
            }
            Statement::Sequence(parts) => {
                parts.iter().rfold(next, |next, part| self.statement(part, next, names))
            }
            Statement::Choice(parts) => {
                let options = parts.iter().map(|part| self.statement(part, next, names)).collect();
                self.add(Node::Choice(options))
            }
            Statement::If(test, then, otherwise) => {
                let then = self.statement(then, next, names);
                let otherwise = otherwise.as_ref().map(|it| self.statement(it, next, names));
                self.add(branch(test, then, otherwise.unwrap_or(next), names))
            }
            Statement::While(test, body) => {
                let top = self.add(Node::Choice(Vec::new()));
                let body = self.statement(body, top, names);
                self.nodes[top.0 as usize] = branch(test, body, next, names);
                top
            }
        }
    }
}

fn branch(test: &Test, then: Point, otherwise: Point, names: &mut Names) -> Node {
    let (equal, different) = if test.equal { (then, otherwise) } else { (otherwise, then) };
    let (left, right) = (names.operand(&test.left), names.operand(&test.right));
    Node::Branch { left, right, equal, different }
}

fn action(action: &ast::Action, names: &mut Names) -> Action {
    match action {
        ast::Action::Skip => Action::Skip,
        ast::Action::New(target) => Action::New(names.variable(target)),
        ast::Action::Read { target, source, fields } => Action::Read {
            target: names.variable(target),
            source: names.operand(source),
            fields: fields.iter().map(|field| names.field(field)).collect(),
        },
        ast::Action::Write { object, field, value } => Action::Write {
            object: names.variable(object),
            field: names.field(field),
            value: names.operand(value),
        },
        ast::Action::Call { target, callee, args } => Action::Call(Call {
            target: target.as_ref().map(|target| names.variable(target)),
            callee: names.callee(callee, args.len()),
            args: args.iter().map(|arg| names.operand(arg)).collect(),
        }),
        ast::Action::Return(value) => Action::Return(names.operand(value)),
    }
}
