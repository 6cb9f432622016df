//! SMT-LIB text, for outside solvers and for dumps.

use std::rc::Rc;

use logic::{BigInt, Sort, Term};
use rustc_hash::FxHashSet;

use crate::vocabulary::{Builder, Symbol, Vocabulary, sort_name};

/// A script that runs alone in any SMT-LIB solver.
pub struct Script {
    vocabulary: Vocabulary<Text>,
    has_proof: bool,
}

impl Default for Script {
    fn default() -> Self {
        Self::producing(&[])
    }
}

impl Script {
    /// What the name of a numbered assertion starts with.
    pub const FACT: &str = "fact.";

    /// A script that can end with [`Self::ask_for_evidence`].
    pub fn for_evidence(with_proof: bool) -> Self {
        Self::producing(&["unsat-cores", "proofs"][..1 + usize::from(with_proof)])
    }

    fn producing(outputs: &[&str]) -> Self {
        let mut text = Text::default();
        outputs.iter().for_each(|each| text.line(&format!("(set-option :produce-{each} true)")));
        text.line("(set-logic QF_UFLIA)");
        Self { vocabulary: Vocabulary::new(text), has_proof: outputs.contains(&"proofs") }
    }

    pub fn comment(&mut self, words: &str) {
        let plain: String = words.chars().flat_map(printable).collect();
        self.vocabulary.builder.line(&format!("; {plain}"));
    }

    pub fn assert(&mut self, formula: Term) {
        self.vocabulary.assert(formula);
    }

    /// Asserts a formula that an unsat core can name.
    pub fn assert_numbered(&mut self, formula: Term, number: usize) {
        let formula = self.vocabulary.expr(formula);
        self.command(&format!("(assert (! {formula} :named {}{number}))", Self::FACT));
    }

    /// Ends the script, and gives its text.
    pub fn ask_for_evidence(mut self) -> String {
        self.check();
        self.command("(get-unsat-core)");
        if self.has_proof {
            self.command("(get-proof)");
        }
        self.take()
    }

    pub fn check(&mut self) {
        self.command("(check-sat)");
    }

    pub(crate) fn command(&mut self, command: &str) {
        self.vocabulary.builder.line(command);
    }

    /// The commands that were added since the last call.
    pub fn take(&mut self) -> String {
        std::mem::take(&mut self.vocabulary.builder.commands)
    }

    pub(crate) fn spell(&mut self, terms: &[Term]) -> Vec<Rc<str>> {
        terms.iter().map(|&term| self.vocabulary.expr(term)).collect()
    }
}

/// Keeps a comment on its line, and in the character set that every solver reads.
fn printable(c: char) -> Vec<char> {
    if c == ' ' || c.is_ascii_graphic() { vec![c] } else { c.escape_default().collect() }
}

#[derive(Default)]
struct Text {
    commands: String,
    sorts: FxHashSet<Sort>,
    definitions: usize,
}

/// A longer expression gets a name, so that the text grows with the number of distinct terms.
const LONGEST_INLINE: usize = 100;

impl Text {
    fn line(&mut self, command: &str) {
        self.commands.push_str(command);
        self.commands.push('\n');
    }

    fn sort(&mut self, sort: Sort) -> String {
        let name = sort_name(sort);
        if !matches!(sort, Sort::Bool | Sort::Int) && self.sorts.insert(sort) {
            self.line(&format!("(declare-sort {name} 0)"));
        }
        name
    }

    fn node(&mut self, head: &str, args: &[Rc<str>], result: Sort) -> Rc<str> {
        if args.is_empty() {
            return head.into();
        }
        let whole = format!("({head} {})", args.join(" "));
        if whole.len() <= LONGEST_INLINE {
            return whole.into();
        }
        self.definitions += 1;
        let (name, sort) = (format!("t.{}", self.definitions), self.sort(result));
        self.line(&format!("(define-fun {name} () {sort} {whole})"));
        name.into()
    }
}

impl Builder for Text {
    type Expr = Rc<str>;
    type Function = String;

    fn truth(&mut self, truth: bool) -> Rc<str> {
        truth.to_string().into()
    }

    fn number(&mut self, n: &BigInt) -> Rc<str> {
        if *n < BigInt::ZERO { format!("(- {})", -n) } else { n.to_string() }.into()
    }

    fn symbol(&mut self, symbol: Symbol, args: &[Rc<str>], result: Sort) -> Rc<str> {
        let head = match symbol {
            Symbol::Not => "not",
            Symbol::And => "and",
            Symbol::Or => "or",
            Symbol::Implies => "=>",
            Symbol::Ite => "ite",
            Symbol::Eq => "=",
            Symbol::Le => "<=",
            Symbol::Lt => "<",
            Symbol::Add => "+",
            Symbol::Sub | Symbol::Neg => "-",
            Symbol::Mul => "*",
        };
        self.node(head, args, result)
    }

    fn declare(&mut self, name: String, params: &[Sort], result: Sort) -> String {
        let params: Vec<_> = params.iter().map(|&param| self.sort(param)).collect();
        let result = self.sort(result);
        self.line(&format!("(declare-fun {name} ({}) {result})", params.join(" ")));
        name
    }

    fn apply(&mut self, function: &String, args: &[Rc<str>], result: Sort) -> Rc<str> {
        self.node(function, args, result)
    }

    fn assert(&mut self, formula: Rc<str>) {
        self.line(&format!("(assert {formula})"));
    }
}
