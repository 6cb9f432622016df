//! Reads an axiom file. It is hand-written so that what a proof rests on needs no parser library.

use logic::{Int, Op, Sort, Term, Var};

use crate::{ANY, Axiom, Filter, Premise, Role, Trigger, scan};

type Read<T> = Result<T, String>;

/// Binary operators, loosest first.
const LEVELS: [&[&str]; 8] = [
    &["==>"],
    &["||"],
    &["&&"],
    &["==", "!=", "<=", "<"],
    &["|"],
    &["&"],
    &["+", "-", "++"],
    &["*", "/", "%"],
];
const COMPARISONS: usize = 3;

const FUNCTIONS: [(&str, Op); 10] = [
    ("count", Op::Count),
    ("rest", Op::Rest),
    ("len", Op::Len),
    ("bagof", Op::BagOf),
    ("prefix", Op::Prefix),
    ("min", Op::Min),
    ("max", Op::Max),
    ("chars", Op::Chars),
    ("starts", Op::Starts),
    ("ends", Op::Ends),
];

const ROLES: [(&str, Role); 7] = [
    ("holds", Role::Holds),
    ("fails", Role::Fails),
    ("point", Role::Point),
    ("region", Role::Region),
    ("array", Role::Array),
    ("literal", Role::Literal),
    ("number", Role::Number),
];

pub(crate) fn axioms(text: &'static str, infinity: bool) -> Read<Vec<Axiom>> {
    let mut reader = Reader { tokens: scan::tokens(text), at: 0, scope: Vec::new(), infinity };
    let mut axioms = Vec::new();
    while !reader.peek().is_empty() {
        axioms.push(reader.axiom()?);
    }
    Ok(axioms)
}

struct Reader {
    tokens: Vec<&'static str>,
    at: usize,
    scope: Vec<(&'static str, Sort)>,
    infinity: bool,
}

impl Reader {
    fn axiom(&mut self) -> Read<Axiom> {
        self.expect("axiom")?;
        let name = self.next();
        self.expect("(")?;
        self.scope = self.list(Self::declaration)?;
        self.expect(")")?;
        let mut triggers = Vec::new();
        while self.eat("on") {
            triggers.push(self.trigger()?);
        }
        self.expect("then")?;
        let formula = self.term()?;
        let params = self.scope.iter().map(|param| param.1).collect();
        Ok(Axiom {
            name,
            params,
            formula,
            triggers,
            used: formula.vars().map(|var| var.id).collect(),
        })
    }

    fn declaration(&mut self) -> Read<(&'static str, Sort)> {
        let name = self.next();
        self.expect(":")?;
        let sort = match self.next() {
            "T" => ANY,
            "bool" => Sort::Bool,
            "int" => Sort::Int,
            "str" | "res" => Sort::Str,
            "bag" => Sort::Bag,
            _ => return self.fail("a sort"),
        };
        Ok((name, if self.eat("[]") { Sort::array_of(sort) } else { sort }))
    }

    fn trigger(&mut self) -> Read<Trigger> {
        let (stage, cost) = (self.setting("stage")?, self.setting("cost")?);
        self.eat(":");
        let (mut premises, mut filters, mut bindings) = (Vec::new(), Vec::new(), Vec::new());
        self.list(|reader| {
            if reader.eat("plain") {
                filters.push(Filter::Plain(reader.variable()?.id));
            } else if reader.eat("ordered") {
                filters.push(Filter::Ordered(reader.variable()?.id, reader.variable()?.id));
            } else {
                let given = reader.eat("given");
                let role = ROLES.iter().find(|role| reader.eat(role.0)).map_or(Role::Term, |r| r.1);
                premises.push(Premise { given, role, pattern: reader.term()? });
            }
            Ok(())
        })?;
        if self.eat("with") {
            let param = self.variable()?.id;
            self.expect("=")?;
            bindings.push((param, self.term()?));
        }
        Ok(Trigger { stage, cost, premises, filters, bindings })
    }

    fn setting(&mut self, name: &str) -> Read<u32> {
        if self.eat(name) { self.next().parse().or_else(|_| self.fail("a number")) } else { Ok(0) }
    }

    fn term(&mut self) -> Read<Term> {
        self.binary(0)
    }

    fn binary(&mut self, level: usize) -> Read<Term> {
        let Some(signs) = LEVELS.get(level) else { return self.unary() };
        let mut left = self.binary(level + 1)?;
        let mut chain = Vec::new();
        while signs.contains(&self.peek()) {
            let sign = self.next();
            let right = self.binary(if sign == "==>" { level } else { level + 1 })?;
            let whole = self.combine(sign, left, right);
            if level == COMPARISONS {
                chain.push(whole);
                left = right;
            } else {
                left = whole;
            }
        }
        Ok(if chain.is_empty() { left } else { Term::all(chain) })
    }

    fn combine(&self, sign: &str, a: Term, b: Term) -> Term {
        let by_sort = |on_bags, on_ints| if a.sort() == Sort::Bag { on_bags } else { on_ints };
        let op = match sign {
            "==" if !self.infinity && b.as_int() == Some(&Int::Inf) => return Term::bool(false),
            "!=" => return !self.combine("==", a, b),
            "&&" => return Term::all(a.conjuncts().into_iter().chain(b.conjuncts())),
            "==>" => Op::Implies,
            "||" => Op::Or,
            "==" => Op::Eq,
            "<=" => by_sort(Op::Include, Op::Le),
            "<" => Op::Lt,
            "|" => Op::Union,
            "&" => Op::Inter,
            "+" => by_sort(Op::Sum, Op::Add),
            "-" => by_sort(Op::Diff, Op::Sub),
            "++" => Op::Concat,
            "*" => Op::Mul,
            "/" => Op::Div,
            _ => Op::Mod,
        };
        Term::new(op, [a, b])
    }

    fn unary(&mut self) -> Read<Term> {
        if self.eat("!") {
            return Ok(!self.unary()?);
        }
        if self.eat("-") {
            return Ok(Term::folded(Op::Neg, &[self.unary()?]));
        }
        let mut term = self.primary()?;
        while self.eat("[") {
            let index = self.term()?;
            term = match self.peek() {
                ":=" => Term::new(Op::Write, [term, index, self.after(":=")?]),
                ".." => Term::new(Op::Slice, [term, index, self.after("..")?]),
                _ => Term::new(Op::Read, [term, index]),
            };
            self.expect("]")?;
        }
        Ok(term)
    }

    fn primary(&mut self) -> Read<Term> {
        match self.peek() {
            "(" => self.after("(").and_then(|inner| self.closed(")", inner)),
            "{" => self.multiset(),
            "if" => Ok(Term::new(
                Op::Ite,
                [self.after("if")?, self.after("then")?, self.after("else")?],
            )),
            "exists" => self.exists(),
            "inf" => self.closed("inf", Term::int(Int::Inf)),
            "\"\"" => self.closed("\"\"", Term::str("")),
            word if let Ok(n) = word.parse::<u32>() => self.closed(word, Term::int(n)),
            word if let Some((_, op)) = FUNCTIONS.iter().find(|(name, _)| *name == word) => {
                self.next();
                self.expect("(")?;
                let args = self.list(Self::term)?;
                self.closed(")", Term::new(op.clone(), args))
            }
            _ => self.variable().map(Term::from),
        }
    }

    fn multiset(&mut self) -> Read<Term> {
        self.expect("{")?;
        let bag = match self.peek() {
            "}" => Term::empty_bag(),
            _ => self.term()?.single(self.after(":")?),
        };
        self.closed("}", bag)
    }

    fn exists(&mut self) -> Read<Term> {
        self.expect("exists")?;
        let (name, sort) = self.declaration()?;
        let var = Var { id: self.scope.len(), sort };
        self.scope.push((name, sort));
        let body = self.after("::")?;
        self.scope.pop();
        Ok(Term::exists(var, body))
    }

    fn variable(&mut self) -> Read<Var> {
        let name = self.next();
        match self.scope.iter().rposition(|(known, _)| *known == name) {
            Some(id) => Ok(Var { id, sort: self.scope[id].1 }),
            None => self.fail("a parameter"),
        }
    }

    fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> Read<T>) -> Read<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat(",") {
            items.push(item(self)?);
        }
        Ok(items)
    }

    fn after(&mut self, token: &str) -> Read<Term> {
        self.expect(token)?;
        self.term()
    }

    fn closed(&mut self, token: &str, term: Term) -> Read<Term> {
        self.expect(token).map(|()| term)
    }

    fn peek(&self) -> &'static str {
        self.tokens.get(self.at).copied().unwrap_or_default()
    }

    fn next(&mut self) -> &'static str {
        let token = self.peek();
        self.at += 1;
        token
    }

    fn eat(&mut self, token: &str) -> bool {
        let found = self.peek() == token;
        self.at += usize::from(found);
        found
    }

    fn expect(&mut self, token: &str) -> Read<()> {
        if self.eat(token) { Ok(()) } else { self.fail(token) }
    }

    fn fail<T>(&self, wanted: &str) -> Read<T> {
        let before = &self.tokens[self.at.saturating_sub(12)..self.at.min(self.tokens.len())];
        Err(format!("expected {wanted} after `{}`", before.join(" ")))
    }
}
