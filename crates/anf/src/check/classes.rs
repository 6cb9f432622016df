//! What classes declare: their bases, fields and methods, and which methods override which.

use diagnostics::{Code, Diagnostic, Span};
use parser::anf::ast::{self, MemberKind, Name, Param};
use parser::limits;
use rustc_hash::{FxHashMap, FxHashSet};

use super::declare::{Declarations, Routine, named_type, no_manager};
use super::names::{defined_twice, repeats};
use crate::signature::RES;
use crate::*;

/// What one class declares itself. Its constructor is the method `new`.
#[derive(Default)]
pub struct Members<'a> {
    pub effects: FxHashSet<Effect>,
    pub fields: FxHashMap<&'a str, (FieldId, Span)>,
    pub methods: FxHashMap<&'a str, FunctionId>,
}

impl<'a> Declarations<'a> {
    /// The names, bases and effects, which every signature may need.
    pub(super) fn declare_classes(&mut self, file: &'a ast::File, errors: &mut Vec<Diagnostic>) {
        errors.extend(repeats(file.classes().map(|class| &class.name)));
        for class @ ast::Class { name, .. } in file.classes() {
            if named_type(&name.text).is_some() {
                let message = format!("`{}` is the name of a built-in type", name.text);
                errors.push(Diagnostic::new(Code::Name, name.span, message).hint("choose another"));
            }
            errors.extend(repeats(class.effects()));
            let effects: Vec<_> =
                class.effects().map(|it| Effect(self.effects.insert_full(&it.text).0)).collect();
            self.class_names.entry(&name.text).or_insert(ClassId(self.classes.len()));
            self.members
                .push(Members { effects: effects.iter().copied().collect(), ..Members::default() });
            self.classes.push(Class {
                name: name.text.to_string(),
                span: name.span,
                base: None,
                effects,
            });
        }
        self.link_bases(file, errors);
    }

    /// A class whose line of descent is endless or too long gets no base.
    fn link_bases(&mut self, file: &ast::File, errors: &mut Vec<Diagnostic>) {
        let mut bases = Vec::new();
        for class in file.classes() {
            let base = class.base.as_ref().map(|base| self.class_named(base));
            bases.push(base.and_then(|base| base.map_err(|error| errors.push(*error)).ok()));
        }
        let mut too_deep = None;
        for (at, class) in self.classes.iter_mut().enumerate() {
            let above = || std::iter::successors(bases[at], |base| bases[base.0]);
            if above().take(limits::INHERITANCE.most).any(|base| base.0 == at) {
                let message = format!("`{}` inherits from itself", class.name);
                errors.push(Diagnostic::new(Code::Type, class.span, message));
            } else if above().nth(limits::INHERITANCE.most - 1).is_none() {
                class.base = bases[at];
            } else {
                too_deep.get_or_insert(class.span);
            }
        }
        // A line that runs into a cycle is too long only because of that cycle.
        if errors.is_empty() {
            errors.extend(too_deep.map(|span| limits::INHERITANCE.exceeded(span)));
        }
    }

    pub fn class_named(&self, name: &Name) -> Result<ClassId, Box<Diagnostic>> {
        self.class_names.get(&*name.text).copied().ok_or_else(|| {
            let error =
                Diagnostic::new(Code::Name, name.span, format!("unknown class `{}`", name.text));
            let hint = self.suggest(&name.text, self.class_names.keys().copied());
            Diagnostic { hint, ..error }.into()
        })
    }

    pub(super) fn declare_members(
        &mut self,
        class: ClassId,
        written: &'a ast::Class,
        errors: &mut Vec<Diagnostic>,
    ) {
        for ast::Member { private, kind } in &written.members {
            let (function, role) = match kind {
                MemberKind::Effects(_) => continue,
                MemberKind::Field(field) => {
                    errors.extend(self.declare_field(class, *private, field).err().map(|it| *it));
                    continue;
                }
                MemberKind::Constructor(function) => (function, Role::Constructor),
                MemberKind::Method(function) => (function, Role::Method),
                // What it permits is filled in with its clauses.
                MemberKind::Scoped(function, _) => (function, Role::Enter(ProtocolId(0))),
            };
            let member = Member { class, private: *private, role, overrides: None };
            let name = format!("{}.{}", written.name.text, function.name.text);
            let id = self.routine(name.clone(), function, Some(member), errors);
            if let MemberKind::Scoped(_, finally) = kind {
                self.routines.push(Routine {
                    name: format!("{name}.finally"),
                    function,
                    body: finally,
                    callable: self.routines[id.0].callable.clone(),
                    member: Some(Member { role: Role::Finally, ..member }),
                    emits: Vec::new(),
                    overriders: Vec::new(),
                });
            }
            let first = *self.members[class.0].methods.entry(&function.name.text).or_insert(id);
            if first != id {
                errors.push(defined_twice(&function.name, self.routines[first.0].callable.span));
            }
        }
    }

    fn declare_field(
        &mut self,
        class: ClassId,
        private: bool,
        Param { name, ty: written }: &'a Param,
    ) -> Result<(), Box<Diagnostic>> {
        let ty = self.written_type(written)?;
        let entry = (FieldId(self.fields.len()), name.span);
        self.fields.push(Field { name: name.text.to_string(), class, private, ty });
        let (_, first) = *self.members[class.0].fields.entry(&name.text).or_insert(entry);
        let no_zero = |hint| {
            let message = "a field of this type would have no value to start with";
            Err(Diagnostic::new(Code::Type, written.span, message).hint(hint).into())
        };
        match ty {
            _ if first != name.span => Err(defined_twice(name, first).into()),
            Type::Manager => Err(no_manager(written, "an object")),
            RES => no_zero("keep its name in a `str`".into()),
            _ if ty.is_never_null() => no_zero(format!("write `{}?`", written.base.text)),
            _ => Ok(()),
        }
    }

    /// The field that `name` means on an object of `class`.
    pub fn field(&self, class: ClassId, name: &str) -> Option<(FieldId, Span)> {
        class.lineage(&self.classes).find_map(|it| self.members[it.0].fields.get(name).copied())
    }

    /// The method that `name` means on an object of `class`.
    pub fn method(&self, class: ClassId, name: &str) -> Option<FunctionId> {
        class.lineage(&self.classes).find_map(|it| self.members[it.0].methods.get(name).copied())
    }

    /// `method`, and its overrides in the classes below `class`.
    pub fn targets(&self, class: ClassId, method: FunctionId) -> Vec<FunctionId> {
        let is_below = |id: &&FunctionId| {
            self.routines[id.0].member.is_some_and(|it| it.class.is_a(class, &self.classes))
        };
        let (mut targets, mut next) = (vec![method], 0);
        while let Some(&known) = targets.get(next) {
            targets.extend(self.routines[known.0].overriders.iter().filter(is_below));
            next += 1;
        }
        targets
    }

    /// Bases go first, so that each override finds all that it inherits.
    pub(super) fn link_overrides(&mut self, errors: &mut Vec<Diagnostic>) {
        let mut classes: Vec<_> = (0..self.classes.len()).map(ClassId).collect();
        classes.sort_by_cached_key(|class| class.lineage(&self.classes).count());
        for class in classes {
            let Some(base) = self.classes[class.0].base else { continue };
            errors.extend(self.base_constructor_fault(class, base));
            for (name, &(_, span)) in &self.members[class.0].fields {
                let inherited = self.field(base, name).filter(|(id, _)| !self.fields[id.0].private);
                let name = Name { text: (*name).into(), span };
                errors.extend(inherited.map(|(_, first)| defined_twice(&name, first)));
            }
            let mut own: Vec<_> = self.members[class.0].methods.clone().into_iter().collect();
            own.sort();
            for (name, id) in own.into_iter().filter(|(name, _)| *name != "new") {
                let is_visible =
                    |id: &FunctionId| self.routines[id.0].member.is_some_and(|m| !m.private);
                if let Some(inherited) = self.method(base, name).filter(is_visible) {
                    errors.extend(self.link(id, inherited));
                }
            }
        }
    }

    fn base_constructor_fault(&self, class: ClassId, base: ClassId) -> Option<Diagnostic> {
        let constructor = &self.routines[self.members[base.0].methods.get("new")?.0];
        let (code, fault) = match constructor.member? {
            Member { private: true, .. } => (Code::Private, "is private"),
            _ if !constructor.callable.params.is_empty() => (Code::Type, "takes arguments"),
            _ => return None,
        };
        let Class { name, span, .. } = &self.classes[class.0];
        let message = format!("`{name}` cannot extend a class whose constructor {fault}");
        let error =
            Diagnostic::new(code, *span, message).hint("a base's constructor runs first, unasked");
        Some(error.label(constructor.callable.span, "defined here"))
    }

    fn link(&mut self, id: FunctionId, inherited: FunctionId) -> Option<Diagnostic> {
        let (own, base) = (&self.routines[id.0], &self.routines[inherited.0]);
        let (member, base_role) = (own.member?, base.member?.role);
        let is_scoped = |role| matches!(role, Role::Enter(_));
        let types = |it: &Routine| (it.callable.params.clone(), it.callable.results.clone());
        let fault = match () {
            _ if member.private => Some("cannot be private, since it overrides"),
            _ if types(own) != types(base) => Some("does not keep the signature of"),
            _ if is_scoped(member.role) != is_scoped(base_role) => {
                Some("must be `scoped` exactly if that is said of")
            }
            _ if !is_scoped(base_role) && member.role != base_role => {
                Some("does not keep the asserted effect of")
            }
            _ => None,
        };
        if let Some(fault) = fault {
            let message = format!("`{}` {fault} `{}`", own.name, base.name);
            let error = Diagnostic::new(Code::Override, own.callable.span, message);
            return Some(
                error.label(base.callable.span, "the method that it overrides").in_item(&own.name),
            );
        }
        let unsaid =
            base.emits.iter().filter(|it| own.emits.iter().all(|own| own.param != it.param));
        let unsaid: Vec<_> = unsaid.map(|it| Emits { origin: Origin::Implied, ..*it }).collect();
        self.routines[id.0].emits.extend(unsaid);
        for half in 0..=usize::from(is_scoped(base_role)) {
            let (id, inherited) = (FunctionId(id.0 + half), FunctionId(inherited.0 + half));
            self.routines[id.0].member.as_mut()?.overrides = Some(inherited);
            self.routines[inherited.0].overriders.push(id);
        }
        None
    }
}
