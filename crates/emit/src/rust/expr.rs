//! Prints expressions.

use anf::Builtin;
use logic::{Int, Op, Term, Value};

use super::scope::Scope;
use super::tree::{Expr, Kind, Local, Relation, RoutineId, Ty};

/// How tightly a form binds, loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    If,
    Or,
    And,
    Comparison,
    Prefix,
    Postfix,
}

/// What Rust's expression is to the value that it stands for.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Form {
    /// The value, free to be moved.
    Value,
    /// A variable that is needed again.
    Place,
    Reference,
}

struct Printed {
    text: String,
    level: Level,
    form: Form,
}

impl Printed {
    fn at(self, level: Level) -> String {
        if self.level < level { format!("({})", self.text) } else { self.text }
    }

    fn level(self, level: Level) -> Self {
        Self { level, ..self }
    }

    fn form(self, form: Form) -> Self {
        Self { form, ..self }
    }
}

fn value(text: impl Into<String>) -> Printed {
    Printed { text: text.into(), level: Level::Postfix, form: Form::Value }
}

impl Scope<'_> {
    /// `expr` as a value of its own, of the type `wanted`.
    pub fn owned(&mut self, expr: &Expr, wanted: Ty) -> String {
        let printed = self.print(expr);
        let text = match (printed.form, expr.ty) {
            (Form::Value, _) => printed.text,
            (Form::Reference, Ty::Text) => printed.at(Level::Postfix) + ".to_owned()",
            (Form::Reference, Ty::Array(_)) => printed.at(Level::Postfix) + ".to_vec()",
            _ => printed.at(Level::Postfix) + ".clone()",
        };
        if is_widened(expr, wanted) { format!("Some({text})") } else { text }
    }

    /// A reference to `expr` as a `wanted`, or its value if that is `Copy`.
    pub fn borrowed(&mut self, expr: &Expr, wanted: Ty) -> String {
        if is_widened(expr, wanted) {
            return format!("&{}", self.owned(expr, wanted));
        }
        if expr.kind == Kind::List && !expr.args.is_empty() {
            return format!("&[{}]", self.all_owned(&expr.args));
        }
        match self.print(expr) {
            printed if printed.form == Form::Reference || expr.ty.is_copy() => printed.text,
            printed => format!("&{}", printed.at(Level::Prefix)),
        }
    }

    /// `expr` as what a method is called on.
    pub fn receiver(&mut self, expr: &Expr) -> String {
        self.print(expr).at(Level::Postfix)
    }

    /// The arguments for the parameters of a routine.
    pub fn arguments(&mut self, callee: RoutineId, args: &[Expr]) -> Vec<String> {
        let routine = &self.plan.routines[callee];
        let argument = |(arg, &param): (&Expr, &Local)| match &routine.variables[param] {
            param if param.is_borrowed => self.borrowed(arg, param.ty),
            param => self.owned(arg, param.ty),
        };
        args.iter().zip(&routine.params).map(argument).collect()
    }

    /// A call that gives a `Result`.
    pub fn call(&mut self, callee: RoutineId, args: &[Expr]) -> String {
        let args = self.arguments(callee, args);
        let all = self.plan.context(callee).map(|(name, _)| name.to_owned()).chain(args);
        format!(
            "{}{}({})",
            self.path,
            self.plan.names.routines[callee],
            all.collect::<Vec<_>>().join(", ")
        )
    }

    fn print(&mut self, expr: &Expr) -> Printed {
        let (plan, args) = (self.plan, &expr.args[..]);
        match &expr.kind {
            Kind::Var { id, is_last } => {
                value(self.mention(*id)).form(match &self.variables[*id] {
                    variable if variable.is_borrowed => Form::Reference,
                    variable if *is_last || variable.ty.is_copy() => Form::Value,
                    _ => Form::Place,
                })
            }
            Kind::Logic(op) => self.operation(op, expr),
            Kind::Compare(relation) => self.comparison(*relation, &args[0], &args[1]),
            Kind::Lenient(op) => {
                let parts = self.joined(args, |this, it| format!("&|| {}", this.truth(it)));
                value(format!(
                    "clause::{}(&[{parts}])?",
                    if *op == Op::And { "all" } else { "any" }
                ))
            }
            Kind::Number => self.helper("int::of", expr, ""),
            Kind::List => match (args, expr.ty) {
                ([], Ty::Array(element)) => {
                    value(format!("Vec::<{}>::new()", plan.element_type(element)))
                }
                _ => value(format!("vec![{}]", self.all_owned(args))),
            },
            Kind::Push => value(format!("array::push({})", self.all_owned(args))),
            Kind::Entries => {
                let entries: Vec<_> =
                    args.chunks(2).map(|it| format!("({})", self.all_borrowed(it))).collect();
                value(format!("bag::of(&[{}])?", entries.join(", ")))
            }
            Kind::Call(callee) => match plan.routines[*callee].host {
                Some(id) if plan.is_direct(id) => {
                    value(format!("host.{}({})", plan.names.hosts[&id], self.all_borrowed(args)))
                }
                _ => value(self.call(*callee, args) + "?"),
            },
            Kind::Request => value(format!("request(host, {})?", self.all_borrowed(args))),
            Kind::Cell(builtin) => self.cell(*builtin, expr),
            Kind::New(class) => {
                value(format!("Object::new(Class::{})", plan.names.classes[class.0]))
            }
            Kind::Get(field) => {
                let read =
                    format!("{}.{}.get()", self.receiver(&args[0]), plan.names.fields[field.0]);
                if expr.ty.is_collection() {
                    value(read + ".as_ref()").form(Form::Reference)
                } else {
                    value(read)
                }
            }
            Kind::Put(field) => {
                let ty = Ty::of(plan.program.fields[field.0].ty);
                let (object, new) = (self.receiver(&args[0]), self.owned(&args[1], ty));
                let new = if ty.is_collection() { format!("std::rc::Rc::new({new})") } else { new };
                value(format!("{object}.{}.set({new})", plan.names.fields[field.0]))
            }
            Kind::Present => self.helper("object::present", expr, "?").form(Form::Reference),
            Kind::IsAmong(classes) => {
                let names: Vec<_> = classes
                    .iter()
                    .map(|it| format!("Class::{}", plan.names.classes[it.0]))
                    .collect();
                value(format!(
                    "matches!({}.class(), {})",
                    self.receiver(&args[0]),
                    names.join(" | ")
                ))
            }
            Kind::Range => {
                let [low, high] = [0, 1].map(|at| self.print(&args[at]).at(Level::Prefix));
                value(format!("{low}..{high}"))
            }
            Kind::Quantifier { is_forall, variable } => {
                let over = self.print(&args[0]).text;
                let name = variable.map_or("_".into(), |id| self.declare(id));
                let word = if *is_forall { "forall" } else { "exists" };
                value(format!("clause::{word}({over}, |{name}| {})?", self.truth(&args[1])))
            }
            Kind::Between => self.helper("domain::between", expr, "?"),
            Kind::Resources => {
                let values = self.joined(args, |this, it| format!("&{}", this.owned(it, it.ty)));
                value(format!("domain::resources(&[{values}])"))
            }
        }
    }

    /// A formula as a `Result`.
    pub fn truth(&mut self, formula: &Expr) -> String {
        let text = self.print(formula).text;
        match formula.kind {
            Kind::Lenient(_) | Kind::Quantifier { .. } | Kind::Call(_) => {
                text.trim_end_matches('?').into()
            }
            _ => format!("Ok({text})"),
        }
    }

    fn operation(&mut self, op: &Op, expr: &Expr) -> Printed {
        let args = &expr.args[..];
        let (helper, end) = match op {
            Op::Const(constant) => return self.constant(constant),
            Op::Not => {
                return value(format!("!{}", self.print(&args[0]).at(Level::Prefix)))
                    .level(Level::Prefix);
            }
            Op::And | Op::Or => {
                let (symbol, level) =
                    if *op == Op::And { (" && ", Level::And) } else { (" || ", Level::Or) };
                let parts: Vec<_> =
                    args.iter().map(|it| self.print(it).at(Level::Comparison)).collect();
                return value(parts.join(symbol)).level(level);
            }
            Op::Ite => {
                let test = self.print(&args[0]).at(Level::Or);
                let [yes, no] = [1, 2].map(|at| self.owned(&args[at], expr.ty));
                return value(format!("if {test} {{ {yes} }} else {{ {no} }}")).level(Level::If);
            }
            Op::Min | Op::Max => {
                let name = format!(
                    "{}::{}",
                    self.plan.owned_type(Ty::Int),
                    if *op == Op::Min { "min" } else { "max" }
                );
                return self.helper(&name, expr, "");
            }
            Op::Count => {
                return value(format!(
                    "{}.count({})",
                    self.receiver(&args[0]),
                    self.all_borrowed(&args[1..])
                ));
            }
            Op::Read if expr.ty.is_copy() => {
                return self.helper("*array::read", expr, "?").level(Level::Prefix);
            }
            Op::Read => return self.helper("array::read", expr, "?").form(Form::Reference),
            Op::Slice => return self.helper("array::slice", expr, "?").form(Form::Reference),
            Op::Write => return value(format!("array::write({})?", self.all_owned(args))),
            Op::Len => ("array::len", ""),
            Op::Add => ("int::add", "?"),
            Op::Sub => ("int::sub", "?"),
            Op::Neg => ("int::neg", "?"),
            Op::Mul => ("int::mul", "?"),
            Op::Div => ("int::div", "?"),
            Op::Mod => ("int::rem", "?"),
            Op::Concat => ("text::concat", ""),
            Op::EmptyBag => ("Bag::new", ""),
            Op::Sum => ("bag::sum", "?"),
            Op::Diff => ("bag::difference", ""),
            Op::Inter => ("bag::intersection", ""),
            Op::Union => ("bag::union", ""),
            Op::Size => ("bag::size", "?"),
            Op::BagOf => ("bag::of_array", "?"),
            _ => unreachable!("programs have no {op:?}, or it is folded away"),
        };
        self.helper(helper, expr, end)
    }

    /// A function of the support code. It takes over what it updates, and borrows the rest.
    fn helper(&mut self, name: &str, expr: &Expr, end: &str) -> Printed {
        let (taken, lent) = expr.args.split_at(usize::from(expr.updates()));
        let mut parts = vec![self.all_owned(taken), self.all_borrowed(lent)];
        parts.retain(|part| !part.is_empty());
        value(format!("{name}({}){end}", parts.join(", ")))
    }

    fn cell(&mut self, builtin: Builtin, expr: &Expr) -> Printed {
        let args = &expr.args[..];
        match builtin {
            Builtin::Malloc => value("cell::malloc()"),
            Builtin::Free => self.helper("cell::free", expr, "?"),
            Builtin::Load => self.helper("cell::load", expr, "?"),
            Builtin::Const => self.helper("cell::start_const", expr, "?"),
            Builtin::EndConst => value(format!("cell::end_const({})", self.receiver(&args[0]))),
            _ => value(format!(
                "cell::store({}, {})?",
                self.all_borrowed(&args[..1]),
                self.all_owned(&args[1..])
            )),
        }
    }

    fn constant(&self, constant: &Value) -> Printed {
        match constant {
            Value::Int(Int::Inf) => value("Int::Inf"),
            Value::Int(n) => match n.to_i64() {
                None => value("int::too_large()?"),
                Some(n) if self.plan.program.infinity => value(format!("Int::Finite({n})")),
                // Where nothing else gives it a type, a literal is an `i32`.
                Some(n) if i32::try_from(n).is_err() => {
                    value(format!("{n}_i64")).level(Level::Prefix)
                }
                Some(n) => value(n.to_string()).level(Level::Prefix),
            },
            Value::Str(text) => value(format!("{text:?}")).form(Form::Reference),
            Value::Ref(_) => value("None"),
            other => value(other.to_string()),
        }
    }

    fn comparison(&mut self, relation: Relation, left: &Expr, right: &Expr) -> Printed {
        let is_empty =
            right.is_op(&Op::EmptyBag) || (right.kind == Kind::List && right.args.is_empty());
        let symbol = match relation {
            Relation::Equal if right.is(Term::null()) && left.ty != Ty::Object => {
                return value(self.receiver(left) + ".is_none()");
            }
            Relation::Unequal if right.is(Term::null()) && left.ty != Ty::Object => {
                return value(self.receiver(left) + ".is_some()");
            }
            Relation::Equal if is_empty => return value(self.receiver(left) + ".is_empty()"),
            Relation::Unequal if is_empty => {
                return value(format!("!{}.is_empty()", self.receiver(left))).level(Level::Prefix);
            }
            Relation::Equal => "==",
            Relation::Unequal => "!=",
            Relation::Below => "<",
            Relation::AtMost => "<=",
            Relation::Above => ">",
            Relation::AtLeast => ">=",
        };
        let common = if left.ty == right.ty { left.ty } else { Ty::MaybeObject };
        let sides = [left, right].map(|side| match is_widened(side, common) {
            true => value(self.owned(side, common)),
            false => self.print(side),
        });
        let are_references = sides.iter().all(|side| side.form == Form::Reference);
        let [left, right] = sides.map(|side| match side.form {
            Form::Reference if !are_references && !side.text.starts_with('"') => {
                format!("*{}", side.text)
            }
            _ => side.at(Level::Prefix),
        });
        value(format!("{left} {symbol} {right}")).level(Level::Comparison)
    }

    fn all_owned(&mut self, all: &[Expr]) -> String {
        self.joined(all, |this, it| this.owned(it, it.ty))
    }

    fn all_borrowed(&mut self, all: &[Expr]) -> String {
        self.joined(all, |this, it| this.borrowed(it, it.ty))
    }

    fn joined(&mut self, all: &[Expr], print: impl Fn(&mut Self, &Expr) -> String) -> String {
        all.iter().map(|each| print(self, each)).collect::<Vec<_>>().join(", ")
    }
}

/// Whether a `C` stands where a `C?` is wanted.
fn is_widened(expr: &Expr, wanted: Ty) -> bool {
    expr.ty == Ty::Object && wanted != Ty::Object
}
