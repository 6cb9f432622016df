//! Where parsing resumes after an error, so that one run reports several.

use chumsky::prelude::*;

use super::{Failure, Grammar, Parse};
use crate::anf::token::Token::{self, *};

impl<'t> Grammar<'t> {
    /// Skips to the position that `resume` finds, if that is any further on.
    fn skip(&'t self, resume: fn(&Self, usize) -> Option<usize>) -> impl Parse<'t, ()> {
        custom(move |input| {
            let start = *input.cursor().inner();
            let goes_on = self.too_deep.get().is_none() && !self.skipped.is_too_much();
            let end = if goes_on { resume(self, start) } else { None };
            let end = end.filter(|&end| end > start).ok_or(Failure::at(start))?;
            (start..end).for_each(|_| input.skip());
            Ok(())
        })
    }

    pub(super) fn skip_item(&'t self) -> impl Parse<'t, ()> {
        self.skip(|grammar, start| {
            let tokens = grammar.tokens;
            let mut at = start;
            while matches!(tokens.kind(at), Pub | Extern | Spec) {
                at += 1;
            }
            // The methods of a class look like items.
            let is_class = tokens.kind(at) == Class;
            let mut depth = 0;
            while tokens.kind(at) != End {
                depth = deeper(depth, tokens.kind(at));
                at += 1;
                if tokens.starts_item(at) && !(is_class && depth > 0) {
                    break;
                }
            }
            Some(at)
        })
    }

    pub(super) fn skip_statement(&'t self) -> impl Parse<'t, ()> {
        self.skip(|grammar, start| {
            let kind = |at| grammar.tokens.kind(at);
            let end = grammar.scan(start, |at| match kind(at) {
                CloseBrace => true,
                _ if at == start => false,
                next if kind(at - 1) == CloseBrace && (next == If || next.is_name()) => true,
                // Not where a reserved word is misused as a name.
                Let | Var | While | For | Return | Assert => !matches!(kind(at - 1), Let | Var),
                _ => kind(at - 1) == Semicolon,
            });
            Some(end)
        })
    }

    pub(super) fn skip_step(&'t self) -> impl Parse<'t, ()> {
        self.skip(|grammar, start| {
            let kind = |at| grammar.tokens.kind(at);
            if kind(start) != Let {
                return None;
            }
            let resumes = |at| kind(at - 1) == In || matches!(kind(at), Let | If | Ret | Assert);
            let end = grammar.scan(start + 1, |at| kind(at) == CloseBrace || resumes(at));
            resumes(end).then_some(end)
        })
    }

    /// The first position from `start` on that begins an item, or that `stops` and lies outside
    /// all braces opened on the way.
    fn scan(&self, start: usize, stops: impl std::ops::Fn(usize) -> bool) -> usize {
        let (mut at, mut depth) = (start, 0);
        while !(self.tokens.starts_item(at) || depth == 0 && stops(at)) {
            depth = deeper(depth, self.tokens.kind(at));
            at += 1;
        }
        // The end of every block asks, and finds nothing to skip.
        if at > start {
            self.skipped.note(at - start);
        }
        at
    }
}

fn deeper(depth: usize, token: Token) -> usize {
    match token {
        OpenBrace => depth + 1,
        CloseBrace => depth.saturating_sub(1),
        _ => depth,
    }
}
