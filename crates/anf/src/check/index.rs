//! What each name in a file means, for an editor. The checker notes it as it resolves the names.

use diagnostics::{FileId, Sources, Span};
use parser::anf::ast::{self, Item, MemberKind, Name, Param, Pattern, Usage};

use super::types::Ty;
use super::{Checker, Declarations, Kind, Routine, Unit};
use crate::signature::{Slot, signature};
use crate::{Builtin, ClassId, FunctionId, imports};

pub struct Index {
    /// The items of the file, and those that it imports if they can all be read.
    pub tree: ast::File,
    /// Of the file itself.
    pub mentions: Vec<(Span, Meaning)>,
}

pub enum Meaning {
    /// An item, a member or an effect, by the name that declares it.
    Declared(Span),
    /// `ty` is none where an error leaves it unknown.
    Variable {
        declared: Span,
        role: &'static str,
        ty: Option<String>,
    },
    Builtin {
        builtin: Builtin,
        params: Vec<String>,
        results: Vec<String>,
    },
}

/// What is noted while an item is checked, when its types may still have holes.
pub(super) enum Note {
    Declared(Span),
    Variable(Span, Kind, Ty),
    Builtin(Builtin),
}

/// None if `file` has a syntax error. Any other error costs only the names that it is about.
pub fn index(sources: &mut Sources, file: FileId) -> Option<Index> {
    let whole = imports::gather(sources, file);
    let tree = whole.or_else(|_| parser::anf::parse(sources[file].text(), file)).ok()?;
    let declarations = Declarations::of(&tree, &mut Vec::new());
    let classes: Vec<_> = tree.classes().collect();

    let mut mentions = Vec::new();
    for (id, routine) in declarations.routines.iter().enumerate() {
        if routine.function.name.span.file == file {
            mentions.extend(noting(&declarations, |checker| {
                checker.item(Unit::Routine(FunctionId(id)));
                checker.note_signature(routine, &classes);
            }));
        }
    }
    for item in &tree.items {
        mentions.extend(noting(&declarations, |checker| match item {
            Item::Spec(spec) => {
                checker.item(Unit::Spec(spec));
                checker.note_types(&spec.params);
            }
            Item::Axiom { name, formula } => _ = checker.item(Unit::Axiom(name, formula)),
            Item::Class(class) => checker.note_class(class),
            Item::Function(_) | Item::UseInfinity => {}
        }));
    }
    mentions.retain(|(span, _)| span.file == file);
    Some(Index { tree, mentions })
}

fn noting<'a, 'd>(
    declarations: &'d Declarations<'a>,
    check: impl FnOnce(&mut Checker<'a, 'd>),
) -> Vec<(Span, Meaning)> {
    let mut checker = Checker { notes: Some(Vec::new()), ..Checker::new(declarations) };
    check(&mut checker);
    checker.settle();
    let notes = checker.notes.take().into_iter().flatten();
    notes.map(|(span, note)| (span, checker.meaning(note, span))).collect()
}

impl Checker<'_, '_> {
    pub(super) fn note(&mut self, span: Span, note: Note) {
        if let Some(notes) = &mut self.notes {
            notes.push((span, note));
        }
    }

    /// A name that is no class is passed over.
    pub(super) fn note_type(&mut self, name: &Name) {
        if self.notes.is_some()
            && let Some(class) = self.declarations.class_names.get(&*name.text)
        {
            self.note(name.span, Note::Declared(self.declarations.classes[class.0].span));
        }
    }

    fn note_types<'p>(&mut self, params: impl IntoIterator<Item = &'p Param>) {
        params.into_iter().for_each(|param| self.note_type(&param.ty.base));
    }

    fn note_class(&mut self, class: &ast::Class) {
        class.base.iter().for_each(|base| self.note_type(base));
        for member in &class.members {
            if let MemberKind::Field(field) = &member.kind {
                self.note_types([field]);
            }
        }
    }

    /// The parameters are still in scope.
    fn note_signature(&mut self, routine: &Routine, classes: &[&ast::Class]) {
        let ast::Signature { params, results, usages, .. } = &routine.function.signature;
        self.note_types(params.iter().chain(results));
        for usage in usages {
            match usage {
                Usage::Asserts(effect) => self.note_effect(effect, self.class, classes),
                Usage::Permits(it) => self.note_effects(&it.pattern, self.class, classes),
                Usage::Emits(object, protocol) => {
                    let Some(variable) = self.scope.get(&object.text) else { continue };
                    let class = variable.ty.known().and_then(|ty| ty.class());
                    self.note(object.span, variable.note());
                    self.note_effects(&protocol.pattern, class, classes);
                }
            }
        }
    }

    fn note_effects(&mut self, pattern: &Pattern, of: Option<ClassId>, classes: &[&ast::Class]) {
        match pattern {
            Pattern::Effect(name) => self.note_effect(name, of, classes),
            Pattern::Repeat(body, _) => self.note_effects(body, of, classes),
            Pattern::Sequence(parts) | Pattern::Choice(parts) => {
                parts.iter().for_each(|part| self.note_effects(part, of, classes));
            }
        }
    }

    fn note_effect(&mut self, name: &Name, of: Option<ClassId>, classes: &[&ast::Class]) {
        let declarations = self.declarations;
        let lineage = of.into_iter().flat_map(|class| class.lineage(&declarations.classes));
        let mut effects = lineage.flat_map(|class| classes[class.0].effects());
        if let Some(effect) = effects.find(|it| it.text == name.text) {
            self.note(name.span, Note::Declared(effect.span));
        }
    }

    fn meaning(&mut self, note: Note, span: Span) -> Meaning {
        match note {
            Note::Declared(declared) => Meaning::Declared(declared),
            Note::Builtin(builtin) => {
                let (params, results) = signature(builtin);
                let spell = |slots: &[_]| slots.iter().copied().map(spelling).collect();
                Meaning::Builtin { builtin, params: spell(params), results: spell(results) }
            }
            Note::Variable(declared, kind, ty) => {
                let is_result = self.result_names.iter().any(|it| it.name.span == declared);
                let role = match kind {
                    Kind::Parameter if is_result => "(result)",
                    Kind::Parameter => "(parameter)",
                    Kind::Let => "let",
                    Kind::Var => "var",
                    Kind::Counter => "for",
                };
                let narrowed = ty.known().filter(|_| self.facts.narrowed.contains(&span));
                let ty = self.settled_spelling(narrowed.map_or(ty, |it| it.non_null().into()));
                Meaning::Variable { declared, role, ty }
            }
        }
    }
}

impl super::Variable {
    pub(super) fn note(&self) -> Note {
        Note::Variable(self.span, self.kind, self.ty)
    }
}

fn spelling(slot: Slot) -> String {
    match slot {
        Slot::Is(ty) => ty.spelling(&[]),
        Slot::ArrayOf(element) => element.spelling(&[]) + "[]",
        Slot::Any | Slot::Data | Slot::Ordered | Slot::Object | Slot::NonNull => "T".into(),
        Slot::Array | Slot::Names => "T[]".into(),
    }
}
