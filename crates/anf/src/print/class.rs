//! Prints classes, calls of their members, and protocols.

use super::Printer;
use crate::*;

/// The text of each function and class, in an order that keeps the functions in theirs.
pub(super) fn functions_and_classes(program: &Program) -> Vec<String> {
    let mut classes: Vec<_> = program.classes.iter().map(|it| head(program, it)).collect();
    for Field { name, class, private, ty } in &program.fields {
        let private = if *private { "private " } else { "" };
        classes[class.0] += &format!("  {private}field {name}: {};\n", program.type_name(*ty));
    }
    // Each function goes after the classes whose members precede it.
    let mut functions = vec![Vec::new(); classes.len() + 1];
    let mut classes_before = 0;
    // A `finally` stands under the signature of its `enter`.
    let mut shared = Vec::new();
    for function in &program.functions {
        let printer = Printer::new(program, function, &shared);
        shared = match function.role() {
            Some(Role::Enter(_)) => printer.names[..function.params.len()].to_vec(),
            _ => Vec::new(),
        };
        match function.member {
            Some(member) => {
                classes[member.class.0] += &printer.member(member);
                classes_before = member.class.0 + 1;
            }
            None => functions[classes_before].push(printer.item()),
        }
    }
    let classes = classes.into_iter().map(|class| Some(class + "}\n")).chain([None]);
    functions
        .into_iter()
        .zip(classes)
        .flat_map(|(before, class)| before.into_iter().chain(class))
        .collect()
}

fn head(program: &Program, class: &Class) -> String {
    let base = class.base.map(|base| format!(" extends {}", program.classes[base.0].name));
    let effects: Vec<_> = class.effects.iter().map(|it| &*program.effects[it.0]).collect();
    let effects = (!effects.is_empty()).then(|| format!("  effects {};\n", effects.join(", ")));
    format!("class {}{} {{\n{}", class.name, base.unwrap_or_default(), effects.unwrap_or_default())
}

/// The name of a member within its class.
fn short_name(member: &Function) -> &str {
    member.name.split('.').nth(1).unwrap_or_default()
}

impl Printer<'_> {
    fn member(mut self, member: Member) -> String {
        if member.role != Role::Finally {
            self.member_head(member);
            self.contract(2);
        }
        let (start, end) = match member.role {
            Role::Enter(_) => ("{ enter { \\", "}"),
            Role::Finally => ("finally { \\", "} }"),
            _ => ("{ \\", "}"),
        };
        match self.function.code() {
            Some(block) => {
                self.line(1, start);
                self.block(2, block);
                self.line(1, end);
            }
            None => self.text.insert(self.text.len() - 1, ';'),
        }
        self.text
    }

    fn member_head(&mut self, Member { private, role, .. }: Member) {
        let Function { public, params, results, .. } = self.function;
        let (name, params) = (short_name(self.function), self.binders(&params[1..], true));
        let arrow = (!results.is_empty()).then(|| format!(" -> {}", self.binders(results, true)));
        let signature = format!("{name}{params}{}", arrow.unwrap_or_default());
        let head = match role {
            Role::Constructor => signature,
            Role::Asserts(effect) => {
                format!("fn {signature} asserts {}", self.program.effects[effect.0])
            }
            Role::Enter(permit) => {
                let permit = print_protocol(self.program, &self.program.protocols[permit.0].regex);
                format!("scoped fn {signature} permits {permit}")
            }
            Role::Method | Role::Finally => format!("fn {signature}"),
        };
        let access = if private {
            "private "
        } else if *public {
            "pub "
        } else {
            ""
        };
        self.line(1, &format!("{access}{head}"));
    }

    /// None for a call that goes without saying, since it is part of a `new` or a scope.
    pub(super) fn call(
        &self,
        callee: &Callee,
        args: &[Atom],
        next: Option<&Statement>,
    ) -> Option<String> {
        let field =
            |id: FieldId| format!("{}.{}", self.atom(&args[0]), self.program.fields[id.0].name);
        Some(match *callee {
            Callee::Builtin(builtin) => format!("{}{}", builtin.name(), self.atoms(args)),
            Callee::Object(Operation::New(class)) => {
                let args = next.and_then(|next| self.constructor_args(next)).unwrap_or_default();
                format!("new {}{}", self.program.classes[class.0].name, self.atoms(args))
            }
            Callee::Object(Operation::Get(id)) => field(id),
            Callee::Object(Operation::Set(id)) => {
                format!("{} = {}", field(id), self.atom(&args[1]))
            }
            Callee::Object(Operation::Open(_)) => return None,
            Callee::Function(_) | Callee::Dispatch(_) => {
                let function = &self.program[self.program.targets(callee)[0]];
                let keyword = match function.role() {
                    None => return Some(format!("{}{}", function.name, self.atoms(args))),
                    Some(Role::Constructor | Role::Finally) => return None,
                    Some(Role::Enter(_)) => "scope ",
                    Some(Role::Method | Role::Asserts(_)) => "",
                };
                let (receiver, args) = (self.atom(&args[0]), self.atoms(&args[1..]));
                format!("{keyword}{receiver}.{}{args}", short_name(function))
            }
        })
    }

    fn constructor_args<'s>(&self, statement: &'s Statement) -> Option<&'s [Atom]> {
        let StatementKind::Call { callee: Callee::Function(id), args, .. } = &statement.kind else {
            return None;
        };
        (self.program[*id].role() == Some(Role::Constructor)).then(|| &args[1..])
    }
}

/// `regex` in its square brackets.
pub fn print_protocol(program: &Program, regex: &Regex) -> String {
    match regex {
        Regex::Sequence(parts) if parts.is_empty() => "[]".into(),
        _ => format!("[{}]", spell(program, regex)),
    }
}

fn spell(program: &Program, regex: &Regex) -> String {
    let tightness = |regex: &Regex| match regex {
        Regex::Choice(_) => 0,
        Regex::Sequence(parts) if !parts.is_empty() => 1,
        _ => 2,
    };
    let operand = |part: &Regex| match spell(program, part) {
        text if tightness(part) > tightness(regex).min(1) => text,
        text => format!("({text})"),
    };
    match regex {
        Regex::Effect(effect) => program.effects[effect.0].clone(),
        Regex::Sequence(parts) if parts.is_empty() => "()".into(),
        Regex::Sequence(parts) => parts.iter().map(operand).collect::<Vec<_>>().join(" "),
        Regex::Choice(parts) => parts.iter().map(operand).collect::<Vec<_>>().join(" | "),
        Regex::Repeat { body, least, most } => {
            let count = match (least, most) {
                (0, None) => "*".into(),
                (1, None) => "+".into(),
                (0, Some(1)) => "?".into(),
                (_, None) => format!("{{{least},}}"),
                (_, Some(most)) if most == least => format!("{{{least}}}"),
                (_, Some(most)) => format!("{{{least},{most}}}"),
            };
            operand(body) + &count
        }
    }
}
