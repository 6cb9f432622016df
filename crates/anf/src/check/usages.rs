//! `asserts`, `permits` and `emits`: where each may stand, and the effects that it names.

use diagnostics::{Code, Diagnostic, Span};
use parser::anf::ast::{self, Body, Name, Pattern, Usage};
use parser::limits;

use super::declare::{Callable, Declarations};
use crate::*;

type Resolved<T> = Result<T, Box<Diagnostic>>;

fn misplaced<T>(span: Span, message: &str) -> Resolved<T> {
    Err(Diagnostic::new(Code::Type, span, message).into())
}

impl Declarations<'_> {
    /// Gives the `emits` clauses, and puts what the others say into the role of `member`.
    pub(super) fn usages(
        &mut self,
        function: &ast::Function,
        callable: &Callable,
        mut member: Option<&mut Member>,
        errors: &mut Vec<Diagnostic>,
    ) -> Vec<Emits> {
        let (mut emits, mut has_permit) = (Vec::<Emits>::new(), false);
        for usage in &function.signature.usages {
            let done = match (usage, member.as_deref_mut()) {
                (Usage::Asserts(name), Some(Member { class, role: role @ Role::Method, .. })) => {
                    self.effect(*class, name).map(|effect| *role = Role::Asserts(effect))
                }
                (Usage::Asserts(name), _) => {
                    misplaced(name.span, "only a plain method `asserts`, and only one effect")
                }
                (
                    Usage::Permits(written),
                    Some(Member { class, role: Role::Enter(permit), .. }),
                ) if !std::mem::replace(&mut has_permit, true) => {
                    self.protocol(*class, written).map(|protocol| *permit = protocol)
                }
                (Usage::Permits(written), _) => {
                    misplaced(written.span, "only a `scoped` method `permits`, and only once")
                }
                (Usage::Emits(object, written), member) => {
                    let this = member.map(|member| member.class);
                    self.emits(function, callable, this, object, written).and_then(|clause| {
                        if emits.iter().any(|earlier| earlier.param == clause.param) {
                            return misplaced(clause.span, "an object takes one `emits` clause");
                        }
                        emits.push(clause);
                        Ok(())
                    })
                }
            };
            errors.extend(done.err().map(|error| *error));
        }
        if let Some(Member { role: Role::Enter(permit), .. }) = member.filter(|_| !has_permit) {
            *permit = ProtocolId(self.protocols.insert_full(Regex::Sequence(Vec::new())).0);
        }
        emits
    }

    fn emits(
        &mut self,
        function: &ast::Function,
        callable: &Callable,
        this: Option<ClassId>,
        object: &Name,
        written: &ast::Protocol,
    ) -> Resolved<Emits> {
        let span = object.span.to(written.span);
        let names = function.signature.params.iter().map(|param| &*param.name.text);
        let this = this.map(|class| ("this", Some(class.ty())));
        let mut params =
            this.into_iter().chain(names.zip(callable.params.iter().copied())).enumerate();
        let Some((param, (_, ty))) = params.find(|(_, (name, _))| *name == object.text) else {
            let message = format!("`{}` is not a parameter", object.text);
            return Err(Diagnostic::new(Code::Name, object.span, message).into());
        };
        let Some(class) = ty.and_then(Type::class) else {
            return misplaced(object.span, "only an object has effects");
        };
        let protocol = self.protocol(class, written)?;
        let allows_nothing = || Automaton::new(&self.protocols[protocol.0]).start().is_accepting();
        match function.body {
            Body::Lemma => misplaced(span, "a lemma has no effects"),
            Body::Host if !allows_nothing() => {
                misplaced(span, "the host has no effects on objects")
            }
            _ => Ok(Emits { param, protocol, span, origin: Origin::Written }),
        }
    }

    fn effect(&self, class: ClassId, name: &Name) -> Resolved<Effect> {
        let known = || class.lineage(&self.classes).flat_map(|it| &self.classes[it.0].effects);
        let named = self.effects.get_index_of(&*name.text).map(Effect);
        let is_known = |effect: &Effect| {
            class.lineage(&self.classes).any(|it| self.members[it.0].effects.contains(effect))
        };
        named.filter(is_known).ok_or_else(|| {
            let message = format!("`{}` has no effect `{}`", self.classes[class.0].name, name.text);
            let hint = self
                .suggest(&name.text, known().map(|effect| self.effects[effect.0]))
                .unwrap_or(format!("declare it in the class with `effects {};`", name.text));
            Diagnostic::new(Code::Name, name.span, message).hint(hint).into()
        })
    }

    fn protocol(&mut self, class: ClassId, written: &ast::Protocol) -> Resolved<ProtocolId> {
        limits::PROTOCOL_SIZE.check(repetitions(&written.pattern), written.span)?;
        let regex = self.regex(class, &written.pattern, written.span)?;
        limits::PROTOCOL_SIZE.check(regex.size(), written.span)?;
        Ok(ProtocolId(self.protocols.insert_full(regex).0))
    }

    fn regex(&self, class: ClassId, pattern: &Pattern, span: Span) -> Resolved<Regex> {
        let all = |parts: &[Pattern]| parts.iter().map(|it| self.regex(class, it, span)).collect();
        match pattern {
            Pattern::Effect(name) => self.effect(class, name).map(Regex::Effect),
            Pattern::Sequence(parts) | Pattern::Choice(parts) if parts.len() == 1 => {
                self.regex(class, &parts[0], span)
            }
            Pattern::Sequence(parts) => Result::map(all(parts), Regex::Sequence),
            Pattern::Choice(parts) => Result::map(all(parts), Regex::Choice),
            Pattern::Repeat(body, counts) => {
                counts.iter().try_fold(self.regex(class, body, span)?, |body, &(least, most)| {
                    if most.is_some_and(|most| most < least) {
                        return misplaced(span, "in `{n,m}`, `m` cannot be less than `n`");
                    }
                    Ok(Regex::Repeat { body: body.into(), least, most })
                })
            }
        }
    }
}

/// Each makes the tree a level deeper, so they are counted before it is built.
fn repetitions(pattern: &Pattern) -> usize {
    match pattern {
        Pattern::Effect(_) => 0,
        Pattern::Sequence(parts) | Pattern::Choice(parts) => parts.iter().map(repetitions).sum(),
        Pattern::Repeat(body, counts) => repetitions(body) + counts.len(),
    }
}
