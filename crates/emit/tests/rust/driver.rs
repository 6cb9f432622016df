//! Writes the Rust that a user would, from the rules in the manual: a `Host`, and a call of each
//! public entry. Both take their values from the wire.

use anf::{Body, CallGraph, ClassId, Function, FunctionId, Keys, Program, Role, Type};
use logic::Sort;

/// The entries that have no manager and no keyed parameter.
pub fn public_entries(program: &Program) -> Vec<FunctionId> {
    let calls = CallGraph::new(program);
    let keys = Keys::new(program, &calls);
    let is_public = |&id: &FunctionId| {
        let function = &program[id];
        let is_plain = |(at, &var)| {
            function.local(var).ty != Type::Manager && !keys.of_parameter(id, at).is_key()
        };
        calls.is_entry(id)
            && !matches!(function.role(), Some(Role::Enter(_) | Role::Finally))
            && function.params.iter().enumerate().all(is_plain)
    };
    program.function_ids().filter(is_public).collect()
}

/// The body of a module that has the program's as `m`, and a function `run{id}` for each entry.
pub fn driver(program: &Program, module: &str) -> String {
    let mut text = String::from("use crate::wire::*;\nbags!();\n");
    if program.infinity {
        text += "infinity!();\n";
    }
    if module.contains("Ptr};") {
        text += "references!(Ptr: \"cell\" Ptr);\n";
    }
    for class in (0..program.classes.len()).map(ClassId) {
        let kind =
            |it: ClassId| format!(" {:?} {}", program.classes[it.0].name, class_name(program, it));
        let kinds: String = program.subclasses(class).map(kind).collect();
        text += &format!("references!({}:{kinds});\n", class_name(program, class));
    }
    text += "impl m::Host for Wire {\n";
    for host in program.functions.iter().filter(|it| matches!(it.body, Body::Host)) {
        text += &host_method(program, host);
    }
    if module.contains("fn deny(") {
        text += "fn deny(&mut self, request: &m::Bag) -> m::Bag {
            self.say(\"deny\"); request.show(self); Wire::called(self); Wire::take(self) }\n";
    }
    text += "}\n";
    public_entries(program).into_iter().fold(text, |text, id| text + &call(program, id))
}

fn spelled(name: &str) -> String {
    let is_keyword =
        ["loop", "match", "move", "type", "use", "where", "try", "box"].contains(&name);
    name.replace(['.', '\''], "_") + if is_keyword { "_" } else { "" }
}

fn class_name(program: &Program, class: ClassId) -> String {
    spelled(&program.classes[class.0].name)
}

fn owned(program: &Program, ty: Type) -> String {
    match (ty, ty.sort()) {
        (Type::Object { class, nullable: false }, _) => {
            format!("m::{}", class_name(program, class))
        }
        (Type::Object { class, .. }, _) => format!("Option<m::{}>", class_name(program, class)),
        (_, Sort::Ref) => "Option<m::Ptr>".into(),
        (_, Sort::Unit) => "()".into(),
        (_, Sort::Bool) => "bool".into(),
        (_, Sort::Int) => if program.infinity { "m::Int" } else { "i64" }.into(),
        (_, Sort::Str | Sort::Res) => "String".into(),
        (_, Sort::Bag) => "m::Bag".into(),
        (_, Sort::Array(element)) => format!("Vec<{}>", owned(program, Type::Data(*element))),
    }
}

/// The type of a parameter, and what makes one of an owned `value`.
fn lent(program: &Program, ty: Type, value: &str) -> (String, String) {
    let whole = owned(program, ty);
    match ty.sort() {
        Sort::Unit | Sort::Bool | Sort::Int => (whole, value.into()),
        Sort::Ref if !ty.is_never_null() => (whole.replace('<', "<&"), format!("{value}.as_ref()")),
        Sort::Str | Sort::Res => ("&str".into(), format!("&{value}")),
        Sort::Array(it) => (format!("&[{}]", owned(program, Type::Data(*it))), format!("&{value}")),
        Sort::Bag | Sort::Ref => (format!("&{whole}"), format!("&{value}")),
    }
}

fn types<'a>(
    function: &'a Function,
    vars: &'a [logic::Var],
) -> impl Iterator<Item = (usize, Type)> {
    vars.iter().map(|&var| function.local(var).ty).enumerate()
}

fn host_method(program: &Program, host: &Function) -> String {
    let params = || types(host, &host.params);
    let typed: String =
        params().map(|(at, ty)| format!(", a{at}: {}", lent(program, ty, "").0)).collect();
    let shown: String = params().map(|(at, _)| format!("Show::show(&a{at}, self); ")).collect();
    let results: Vec<_> = types(host, &host.results).map(|(_, ty)| owned(program, ty)).collect();
    let taken = vec!["Wire::take(self)"; results.len()].join(", ");
    let (name, results) = (spelled(&host.name), results.join(", "));
    format!(
        "fn {name}(&mut self{typed}) -> ({results}) {{ Wire::say(self, {:?}); {shown}Wire::called(self); ({taken}) }}\n",
        host.name
    )
}

fn call(program: &Program, id: FunctionId) -> String {
    let entry = &program[id];
    let skipped = usize::from(entry.role() == Some(Role::Constructor));
    let params = || types(entry, &entry.params).skip(skipped);
    let taken: String = params()
        .map(|(at, ty)| format!("let a{at}: {} = wire.take(); ", owned(program, ty)))
        .collect();
    let mut args: Vec<_> =
        params().map(|(at, ty)| lent(program, ty, &format!("a{at}")).1).collect();
    args.insert(usize::from(entry.member.is_some()) - skipped, "wire".into());
    let path: Vec<_> = entry.name.split('.').map(spelled).collect();
    let call =
        format!("m::{}({}){}", path.join("::"), args.join(", "), ".map(|_| ())".repeat(skipped));
    format!(
        "pub fn run{}(wire: &mut Wire) {{ {taken}let outcome = {call}; wire.finish(outcome); }}\n",
        id.0
    )
}
