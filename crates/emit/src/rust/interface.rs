//! Prints the border of the verified code: the trait `Host`, the public entries, and their checks.

use anf::{ClassId, Function, FunctionId, Role, Type};
use logic::Var;

use super::clauses::{self, Border};
use super::entries::Entry;
use super::names::{self, quoted};
use super::plan::Plan;
use super::scope::Scope;
use super::text::{Lines, tuple};
use super::tree::{Expr, Ty};

const DENY: &str = "\
/// The policy: gives the part of `request` that is not granted. `Bag::new()` grants all of it.
fn deny(&mut self, request: &Bag) -> Bag;";

const STACK_LIMIT: &str = "\
/// How many bytes of stack recursion may take before it stops with [`Error::Stack`].
fn stack_limit(&self) -> usize {
    if cfg!(unix) { 1 << 20 } else { 1 << 19 }
}";

impl<'p> Plan<'p> {
    pub fn print_host_trait(&self, out: &mut Lines) {
        out.add("/// What the program asks of the world around it.");
        list(
            out,
            "No check can settle these, so it is the caller's duty to meet",
            self.axioms.iter().cloned(),
        );
        out.open("pub trait Host");
        for (&id, border) in &self.hosts {
            let function = &self.program[id];
            out.gap();
            out.add(format!("/// The host function {}.", quoted(&function.name)));
            let given = function
                .requires
                .iter()
                .map(|it| clauses::text(it.formula, function, self.program));
            list(out, "It is proved of the arguments that", given);
            document(out, border, "The answer is checked to meet", "the host's");
            let mut scope = self.border_scope(function, border);
            let params = self.public_params(function, &function.params, &mut scope);
            let params: Vec<_> = std::iter::once("&mut self".into()).chain(params).collect();
            let end = match &function.results[..] {
                [] => ";".into(),
                _ => format!(" -> {};", self.public_results(function)),
            };
            out.add(Lines::signature(&format!("fn {}", self.names.hosts[&id]), &params, &end));
        }
        for method in self.asks_policy().then_some(DENY).into_iter().chain([STACK_LIMIT]) {
            out.gap();
            out.add(method);
        }
        out.close();
        if self.hosts.is_empty() && !self.asks_policy() {
            out.add("\nimpl Host for () {}");
        }
    }

    /// Prints the public entries of a class, or those of none.
    pub fn print_entries(&self, class: Option<ClassId>, out: &mut Lines) {
        let entries = self.entries.of(class);
        let own_name = |entry: &&Entry| {
            self.program[entry.function].name.rsplit('.').next().unwrap_or_default()
        };
        let reserved = if class.is_none() { names::ENTRIES } else { "" };
        let names = self.speller.borrow_mut().distinct(entries.iter().map(own_name), reserved);
        for (entry, name) in entries.into_iter().zip(names) {
            out.gap();
            self.print_entry(entry, &name, class, out);
        }
    }

    fn print_entry(&self, entry: &Entry, name: &str, class: Option<ClassId>, out: &mut Lines) {
        let (function, needs) = (&self.program[entry.function], self.calls.needs[entry.routine]);
        let is_constructor = function.role() == Some(Role::Constructor);
        out.add(format!("/// Runs {}.", quoted(&function.name)));
        document(out, &entry.border, "The arguments are checked to meet", "the caller's");

        let mut scope = self.border_scope(function, &entry.border);
        scope.path = "code::";
        let (this, given) = function.params.split_at(usize::from(class.is_some()));
        let this = this.first().map(|var| scope.declare(var.id));
        let receiver = this.iter().filter(|_| !is_constructor).map(|_| "&self".to_owned());
        let host =
            format!("{}host: &mut dyn Host", if needs.host || needs.stack { "" } else { "_" });
        let params: Vec<_> =
            receiver.chain([host]).chain(self.public_params(function, given, &mut scope)).collect();
        let results = if is_constructor { "Self".into() } else { self.public_results(function) };
        out.open(Lines::signature(
            &format!("pub fn {name}"),
            &params,
            &format!(" -> Result<{results}, Error>"),
        ));

        if let Some(this) = &this {
            out.add(match is_constructor {
                true => format!(
                    "let {this} = &<Self as std::default::Default>::default().object.clone();"
                ),
                false => format!("let {this} = &self.object;"),
            });
        }
        given.iter().for_each(|&var| inward(function, var, &mut scope, out));
        check_distinct(function, &mut scope, out);
        check(&entry.border, "Requires", function, &mut scope, out);
        if needs.cells {
            out.add("let _access = cell::access()?;");
        }
        if needs.stack {
            out.add("let stack = stack::Limit::new(host.stack_limit());");
        }
        let call = scope.call(entry.routine, &parameters(function, &scope));
        match class.zip(this).filter(|_| is_constructor) {
            Some((class, this)) => out.add(format!(
                "{call}?;\nOk({})",
                self.wrapped(class, &format!("{this}.clone()"), "")
            )),
            None if function
                .results
                .iter()
                .all(|&var| function.local(var).ty.class().is_none()) =>
            {
                out.add(call)
            }
            None => {
                let names: Vec<_> =
                    function.results.iter().map(|var| scope.declare(var.id)).collect();
                out.add(format!("let {} = {call}?;", tuple(names.clone())));
                let results = function
                    .results
                    .iter()
                    .zip(&names)
                    .map(|(&var, name)| self.outward(function.local(var).ty, name, ""));
                out.add(format!("Ok({})", tuple(results)));
            }
        }
        out.close();
    }

    /// The routine through which code calls a host function.
    pub fn print_host_call(&self, id: FunctionId, out: &mut Lines) {
        let (function, border, routine) =
            (&self.program[id], &self.hosts[&id], &self.routines[id.0]);
        let mut scope = self.border_scope(function, border);
        let (mut params, mut args) = (vec!["host: &mut dyn Host".to_owned()], Vec::new());
        for &var in &function.params {
            let (name, ty) = (scope.declare(var.id), function.local(var).ty);
            params.push(format!("{name}: {}", self.borrowed_type(Ty::of(ty), "")));
            let public = self.outward(ty, &format!("{name}.clone()"), "super::");
            args.push(match Ty::of(ty) {
                Ty::Object => format!("&{public}"),
                Ty::MaybeObject => format!("{public}.as_ref()"),
                Ty::Pointer => format!("{name}.as_ref()"),
                _ => name,
            });
        }
        let end = format!(" -> {}", self.result_type(&routine.results));
        out.gap();
        out.open(Lines::signature(&format!("fn {}", self.names.routines[id.0]), &params, &end));
        let names: Vec<_> = function.results.iter().map(|var| scope.declare(var.id)).collect();
        let binding = if names.is_empty() {
            String::new()
        } else {
            format!("let {} = ", tuple(names.clone()))
        };
        out.add(format!("{binding}host.{}({});", self.names.hosts[&id], args.join(", ")));
        for (name, ty) in names.iter().zip(&routine.results) {
            match ty {
                Ty::Object => out.add(format!("let {name} = {name}.object.clone();")),
                Ty::MaybeObject => {
                    out.add(format!("let {name} = {name}.map(|it| it.object.clone());"))
                }
                _ => {}
            }
        }
        check(border, "Ensures", function, &mut scope, out);
        out.add(format!("Ok({})", tuple(names)));
        out.close();
    }

    /// No variable in it is shadowed, since the text around the checks also names them.
    fn border_scope<'a>(&'a self, function: &Function, border: &'a Border) -> Scope<'a> {
        let mut mentions = vec![0; border.variables.len()];
        mentions[..function.locals.len()].fill(usize::MAX / 2);
        border.checks.iter().for_each(|(_, check)| Scope::count(&mut mentions, check));
        Scope::new(self, &border.variables, &border.callees(), mentions)
    }

    fn public_params(&self, function: &Function, params: &[Var], scope: &mut Scope) -> Vec<String> {
        let typed = |&var: &Var| {
            let ty = match function.local(var).ty {
                Type::Object { class, nullable: false } => {
                    format!("&{}", self.names.classes[class.0])
                }
                Type::Object { class, nullable: true } => {
                    format!("Option<&{}>", self.names.classes[class.0])
                }
                Type::Pointer => "Option<&Ptr>".into(),
                data => self.borrowed_type(Ty::of(data), ""),
            };
            format!("{}: {ty}", scope.declare(var.id))
        };
        params.iter().map(typed).collect()
    }

    fn public_results(&self, function: &Function) -> String {
        tuple(function.results.iter().map(|&var| match function.local(var).ty {
            Type::Object { class, nullable: false } => self.names.classes[class.0].clone(),
            Type::Object { class, nullable: true } => {
                format!("Option<{}>", self.names.classes[class.0])
            }
            other => self.owned_type(Ty::of(other)),
        }))
    }

    /// The public form of `value`, which is owned. `path` leads to the classes.
    fn outward(&self, ty: Type, value: &str, path: &str) -> String {
        match ty {
            Type::Object { class, nullable: false } => self.wrapped(class, value, path),
            Type::Object { class, nullable: true } => {
                format!("{value}.map(|it| {})", self.wrapped(class, "it", path))
            }
            _ => value.into(),
        }
    }
}

/// Turns a public parameter into what the code takes.
fn inward(function: &Function, param: Var, scope: &mut Scope, out: &mut Lines) {
    let name = scope.mention(param.id);
    let conversion = match Ty::of(function.local(param).ty) {
        Ty::Object => "object",
        Ty::MaybeObject => "map(|it| it.object.clone())",
        Ty::Pointer => "cloned()",
        _ => return,
    };
    out.add(format!("let {name} = &{name}.{conversion};"));
}

fn parameters(function: &Function, scope: &Scope) -> Vec<Expr> {
    function.params.iter().map(|var| Expr::var(var.id, scope.variables[var.id].ty)).collect()
}

fn check_distinct(function: &Function, scope: &mut Scope, out: &mut Lines) {
    let object = |var: &Var| match scope.variables[var.id].ty {
        Ty::Object => Some(format!("Some({})", scope.mention(var.id))),
        Ty::MaybeObject => Some(format!("{}.as_ref()", scope.mention(var.id))),
        _ => None,
    };
    let objects: Vec<_> = function.params.iter().filter_map(object).collect();
    if objects.len() > 1 {
        out.add(format!("object::distinct(&[{}])?;", objects.join(", ")));
    }
}

fn check(border: &Border, variant: &str, function: &Function, scope: &mut Scope, out: &mut Lines) {
    for (text, formula) in &border.checks {
        let broken =
            format!("Error::{variant} {{ function: {:?}, clause: {text:?} }}", function.name);
        out.add(Lines::signature(
            "clause::check",
            &[broken, format!("|| {}", scope.truth(formula))],
            "?;",
        ));
    }
}

fn document(out: &mut Lines, border: &Border, checked: &str, whose: &str) {
    list(out, checked, border.checks.iter().map(|(text, _)| text.clone()));
    let heading = format!("No check can settle these, so it is {whose} duty to meet");
    list(out, &heading, border.duties.iter().cloned());
}

fn list(out: &mut Lines, heading: &str, clauses: impl ExactSizeIterator<Item = String>) {
    if clauses.len() > 0 {
        out.add(format!("///\n/// {heading}:"));
        clauses.for_each(|clause| out.add(format!("/// - {}", quoted(&clause))));
    }
}
