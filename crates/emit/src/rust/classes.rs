//! Prints a public type for each class, and the one layout that all objects have behind those.

use anf::ClassId;

use super::names::quoted;
use super::plan::Plan;
use super::text::Lines;
use super::tree::Ty;

impl Plan<'_> {
    pub fn print_class(&self, id: ClassId, out: &mut Lines) {
        let (class, name) = (&self.program.classes[id.0], &self.names.classes[id.0]);
        let base = class.base.map(|base| &self.names.classes[base.0]);
        out.gap();
        out.add(format!(
            "/// An object of the class {}. Clones name the same object.",
            quoted(&class.name)
        ));
        out.add("#[derive(Clone, Debug, PartialEq, Eq, Hash)]");
        out.open(format!("pub struct {name}"));
        out.add(base.map_or("object: support::Object,".into(), |base| format!("base: {base},")));
        out.close();

        let fresh = self.wrapped(id, &format!("support::Object::new(support::Class::{name})"), "");
        out.add("\n/// A new object with each field at its zero. No constructor runs.");
        implement(out, &format!("default::Default for {name}"), "fn default() -> Self", &fresh);
        if let Some(base) = base {
            out.gap();
            let deref = format!("type Target = {base};\n\nfn deref(&self) -> &{base}");
            implement(out, &format!("ops::Deref for {name}"), &deref, "&self.base");
            out.gap();
            let from = format!("fn from(object: {name}) -> Self");
            implement(out, &format!("convert::From<{name}> for {base}"), &from, "object.base");
        }
        if !self.entries.of(Some(id)).is_empty() {
            out.gap();
            out.open(format!("impl {name}"));
            self.print_entries(Some(id), out);
            out.close();
        }
    }

    /// `object` as the public type of `class`, to which `path` leads.
    pub fn wrapped(&self, class: ClassId, object: &str, path: &str) -> String {
        let name = &self.names.classes[class.0];
        match self.program.classes[class.0].base {
            Some(base) => format!("{path}{name} {{ base: {} }}", self.wrapped(base, object, path)),
            None => format!("{path}{name} {{ object: {object} }}"),
        }
    }

    pub fn print_layout(&self, out: &mut Lines) {
        out.gap();
        out.add("#[derive(Clone, Copy, Debug)]");
        out.open("pub enum Class");
        self.names.classes.iter().for_each(|name| out.add(format!("{name},")));
        out.close();

        let fields =
            || self.names.fields.iter().zip(self.program.fields.iter().map(|it| Ty::of(it.ty)));
        out.add("\n#[derive(Default)]");
        out.open("pub struct Fields");
        for (name, ty) in fields() {
            // A read of a collection shares it.
            let held = self.owned_type(ty);
            let held = if ty.is_collection() { format!("std::rc::Rc<{held}>") } else { held };
            out.add(format!("pub {name}: object::Field<{held}>,"));
        }
        out.close();

        let links = fields().filter(|(_, ty)| *ty == Ty::MaybeObject);
        let links: Vec<_> = links.map(|(name, _)| format!("self.{name}.take()")).collect();
        out.gap();
        out.open("impl Fields");
        out.open(format!("fn take_objects(&self) -> [Option<Object>; {}]", links.len()));
        out.add(format!("[{}]", links.join(", ")));
        out.close();
        out.close();
    }
}

/// Implements a trait of `std` that has one method.
fn implement(out: &mut Lines, what: &str, head: &str, body: &str) {
    out.open(format!("impl std::{what}"));
    out.open(head);
    out.add(body);
    out.close();
    out.close();
}
