//! Classes without effects: each half of a scoped method becomes a plain method.

use std::collections::BTreeSet;

use anf::{Class, FunctionId, Program, Role};
use parser::limits::NAME_LENGTH;

use crate::renumbered;

/// Gives `erased`, which has the functions `kept` of `original`, the classes that they belong to.
pub fn with_plain_classes(mut erased: Program, original: &Program, kept: &[FunctionId]) -> Program {
    let members = original.functions.iter().filter_map(|it| it.name.split('.').nth(1));
    let taken: BTreeSet<_> = members.collect();
    for function in &mut erased.functions {
        let item = function.item().to_owned();
        let Some(member) = &mut function.member else { continue };
        member.overrides = member.overrides.map(|id| renumbered(kept, id));
        if let (Role::Enter(_) | Role::Finally, Some((class, name))) =
            (member.role, item.split_once('.'))
        {
            let half = if member.role == Role::Finally { "finally" } else { "enter" };
            function.name = format!("{class}.{}", name_of_half(name, half, &taken));
        }
        if member.role != Role::Constructor {
            member.role = Role::Method;
        }
    }
    let plain = |class: &Class| Class { effects: Vec::new(), ..class.clone() };
    let targets = |ids: &Vec<FunctionId>| ids.iter().map(|&id| renumbered(kept, id)).collect();
    Program {
        classes: original.classes.iter().map(plain).collect(),
        fields: original.fields.clone(),
        dispatches: original.dispatches.iter().map(targets).collect(),
        ..erased
    }
}

/// The same in every class, so that an override stays one.
fn name_of_half(method: &str, half: &str, taken: &BTreeSet<&str>) -> String {
    let unused = |mut name: String| {
        while taken.contains(&*name) {
            name.push('\'');
        }
        name
    };
    match unused(format!("{method}_{half}")) {
        name if name.chars().count() <= NAME_LENGTH.most => name,
        _ => unused(format!("{half}_{}", taken.range(..method).count())),
    }
}
