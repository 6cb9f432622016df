//! Goes through a certificate line by line.

use std::iter::Peekable;
use std::str::Lines;

use anf::{FunctionId, Program};
use diagnostics::{Code, Span};
use effects::protocols::Table;
use effects::{Annotated, Conditions, heap};
use logic::{Op, Sort, Term};
use reduction::Reason;

use crate::fault::{Checked, require};
use crate::kernel::Language;
use crate::limits::{self, Work};
use crate::words::Words;
use crate::{Annotations, Fault, Kernel, Literal, Place, Refusal, Rule, Terms, spelling, table};

/// The first line.
pub const HEADER: &str = "resverify certificate 1";

/// Gives `program` with all that is now proved of it, only if it is safe. Needs a stack as large as [`anf::compile`] does.
pub fn check(program: &Program, certificate: &[u8]) -> Result<Annotated, Refusal> {
    if certificate.len() > limits::BYTES {
        return Err(Refusal { line: 1, fault: Fault::Exceeds("size"), about: None });
    }
    let program = &heap::counted(program);
    let text = String::from_utf8_lossy(certificate);
    let work = Work::for_bytes(certificate.len());
    let mut reader = Reader { program, lines: text.lines().peekable(), line: 0, work, about: None };
    let checked = reader.certificate(certificate.len());
    checked.map_err(|fault| Refusal { line: reader.line, fault, about: reader.about })
}

struct Reader<'a> {
    program: &'a Program,
    lines: Peekable<Lines<'a>>,
    line: usize,
    work: Work,
    about: Option<(Code, Span)>,
}

impl<'a> Reader<'a> {
    fn certificate(&mut self, bytes: usize) -> Checked<Annotated> {
        let header = self.next().0;
        require(header.starts_with(HEADER.trim_end_matches('1')), Fault::NoCertificate)?;
        require(header == HEADER, Fault::OtherVersion)?;
        let (annotations, table) = self.claims()?;
        let annotated = annotations.apply(self.program, &mut self.work)?;
        let of_table = table::confirm(&annotated, &table, bytes)?;
        annotated.checked().try_for_each(|id| self.proof(id, &annotated.conditions(id)))?;
        of_table.iter().try_for_each(|(id, conditions)| self.proof(*id, conditions))?;
        require(self.next().0 == "end", Fault::Expected("`end`"))?;
        require(self.lines.next().is_none(), Fault::Expected("nothing after `end`"))?;
        Ok(annotated)
    }

    fn next(&mut self) -> Words<'a> {
        self.line += 1;
        Words(self.lines.next().unwrap_or_default())
    }

    /// The first word of the next line and the rest, if that word is among `keywords`.
    fn next_if(&mut self, keywords: &[&str]) -> Option<(&'a str, Words<'a>)> {
        let mut words = Words(self.lines.peek()?);
        let keyword = words.word();
        keywords.contains(&keyword).then(|| self.next()).map(|_| (keyword, words))
    }

    fn function(&self, words: &mut Words) -> Checked<FunctionId> {
        let index = words.index()?;
        require(index < self.program.functions.len(), Fault::Unknown("function"))?;
        Ok(FunctionId(index))
    }

    /// All that comes before the proofs.
    fn claims(&mut self) -> Checked<(Annotations, Table)> {
        let (mut annotations, mut table, mut terms) = <(Annotations, Table, Terms)>::default();
        if let Some((_, mut words)) = self.next_if(&["transparent"]) {
            annotations.transparent.extend(words.all(|words| self.function(words))?);
        }
        loop {
            if let Some((_, mut words)) = self.next_if(&["t"]) {
                let (op, args) = term(&mut words, &terms)?;
                terms.define(op, args, Language::Clauses(self.program), &mut self.work)?;
            } else if let Some((_, mut words)) = self.next_if(&["infer"]) {
                let clauses = annotations.clauses.entry(self.function(&mut words)?).or_default();
                let place = place(&mut words)?;
                let formulas = words.all(|words| terms.closed(words.index()?))?;
                clauses.entry(place).or_default().extend(formulas);
            } else if let Some((keyword, mut words)) = self.next_if(&table::KEYWORDS) {
                table::line(keyword, &mut words, &terms, &mut table)?;
                words.end()?;
            } else {
                return Ok((annotations, table));
            }
        }
    }

    fn proof(&mut self, id: FunctionId, conditions: &Conditions) -> Checked {
        let mut kernel = Kernel::new(self.program, conditions, self.work)?;
        let mut has_begun = false;
        while let Some(goal) = kernel.goal() {
            self.about = Some((goal.obligation.code, goal.obligation.span));
            let mut words = self.next();
            if std::mem::replace(&mut has_begun, true) {
                step(&mut words, &mut kernel, self.program.infinity)?;
            } else {
                let is_for_it = words.word() == "prove" && words.index() == Ok(id.0);
                require(is_for_it, Fault::Expected("a proof of this obligation's function"))?;
            }
            words.end()?;
        }
        (self.work, self.about) = (kernel.work, None);
        Ok(())
    }
}

fn place(words: &mut Words) -> Checked<Place> {
    Ok(match words.word() {
        "requires" => Place::Requires,
        "ensures" => Place::Ensures,
        "heap" => Place::Heap,
        "invariant" => Place::Invariant(words.index()?),
        "assert" => Place::Assert(words.index()?),
        _ => return Err(Fault::Expected("a kind of clause")),
    })
}

fn term(words: &mut Words, terms: &Terms) -> Checked<(Op, Vec<Term>)> {
    Ok((spelling::operator(words, terms)?, words.all(|words| terms.get(words.index()?))?))
}

fn step(words: &mut Words, kernel: &mut Kernel, infinity: bool) -> Checked {
    match words.word() {
        "t" => term(words, &kernel.terms).and_then(|(op, args)| kernel.define(op, args)),
        "qed" => kernel.conclude(&words.all(Words::index)?),
        name => kernel.apply(&rule(name, words, &kernel.terms, infinity)?).map(drop),
    }
}

fn rule(name: &str, words: &mut Words, terms: &Terms, infinity: bool) -> Checked<Rule> {
    let term = |words: &mut Words| terms.closed(words.index()?);
    let literal = |words: &mut Words| {
        let (is_negated, formula) = (words.eat("!"), term(words)?);
        require(formula.sort() == Sort::Bool, Fault::IllSorted)?;
        Ok(if is_negated { !Literal::from(formula) } else { formula.into() })
    };
    Ok(match name {
        "known" => Rule::Known(words.index()?),
        "assumed" => Rule::Assumed(words.index()?),
        "axiom" => {
            let axiom = theories::named(words.word(), infinity).ok_or(Fault::Unknown("axiom"))?;
            Rule::Valid(Reason::Axiom(axiom, words.all(term)?))
        }
        "instance" => Rule::Valid(Reason::Instance { quantifier: term(words)?, at: term(words)? }),
        "witness" => Rule::Valid(Reason::Witness { quantifier: term(words)? }),
        "finite" => Rule::Valid(Reason::BelowInfinity(term(words)?)),
        "def" => Rule::Definition(term(words)?, words.index()?),
        "cong" => Rule::Congruence(term(words)?, term(words)?),
        "chain" => Rule::Chain(term(words)?, words.all(term)?),
        "sum" => Rule::Sum(words.all(|words| Ok((words.integer()?, literal(words)?)))?),
        "unit" => {
            let claim = std::iter::from_fn(|| (!words.eat("by ")).then(|| literal(words)));
            Rule::Propagation(claim.collect::<Checked<_>>()?, words.all(Words::index)?)
        }
        _ => return Err(Fault::Expected("a step of the proof")),
    })
}
