use diagnostics::{Code, Diagnostic, Source, Sources};
use logic::{Op, OrderedSet, Term, Var};
use resverify_anf::*;

/// Each error comes with its line.
pub fn try_compile(text: &str) -> Result<Program, Vec<(usize, Diagnostic)>> {
    let mut sources = Sources::default();
    let file = sources.add(Source::new("test.anf", text));
    let compiled = compile(&mut sources, file);
    let placed = |error: Diagnostic| {
        let span = error.span.expect("every error has a place");
        assert!(text.get(span.range()).is_some(), "{error:?} points outside {text}");
        (sources.position(span).line, error)
    };
    compiled.map_err(|errors| errors.into_iter().map(placed).collect())
}

/// Also checks that the printed program compiles to the same one.
#[track_caller]
pub fn accepted(text: &str) -> Program {
    let program = try_compile(text).unwrap_or_else(|errors| panic!("{text}\n{errors:#?}"));
    let printed = print(&program);
    let again = try_compile(&printed).unwrap_or_else(|errors| panic!("{printed}\n{errors:#?}"));
    assert_eq!(outline(&program), outline(&again), "{printed}");
    program
}

pub fn errors(text: &str) -> Vec<(usize, Code)> {
    let errors = try_compile(text).err().unwrap_or_default();
    errors.into_iter().map(|(line, error)| (line, error.code)).collect()
}

#[track_caller]
pub fn only_error(text: &str) -> Diagnostic {
    match try_compile(text) {
        Err(mut errors) if errors.len() == 1 => errors.remove(0).1,
        other => panic!("{text}\n{:#?}", other.err()),
    }
}

/// Each case holds one `«good¦bad»`. With `good` it compiles; with `bad` it has one error, of
/// `code`, on the line that has `//~`, or else on the line of the choice.
#[track_caller]
pub fn pairs(code: Code, cases: &[&str]) {
    for case in cases {
        let [before, good, bad, after] = case.split(['«', '¦', '»']).collect::<Vec<_>>()[..]
        else {
            panic!("no choice in {case}")
        };
        accepted(&[before, good, after].concat());
        let text = [before, bad, after].concat();
        let line = 1 + text[..text.find("//~").unwrap_or(before.len())].matches('\n').count();
        assert_eq!(errors(&text), [(line, code)], "{text}\n{:#?}", try_compile(&text).err());
    }
}

/// All of a program but the names, numbers and places of its variables.
pub fn outline(program: &Program) -> Vec<String> {
    let specs = program.specs.iter().map(|spec| {
        let sorts: Vec<_> = spec.params.iter().map(|(_, sort)| sort).collect();
        format!("{} {sorts:?} {} {:?}", spec.name, spec.result, spec.body.map(identity))
    });
    let axioms =
        program.axioms.iter().map(|axiom| format!("{} {}", axiom.name, identity(axiom.formula)));
    let mut lines: Vec<_> = specs.chain(axioms).chain([program.infinity.to_string()]).collect();
    let classes =
        program.classes.iter().map(|it| format!("{} {:?} {:?}", it.name, it.base, it.effects));
    let protocols = program.protocols.iter().map(|it| format!("{:?}", it.regex));
    lines.extend(classes.chain(protocols));
    lines.push(format!("{:?} {:?} {:?}", program.fields, program.effects, program.dispatches));
    for function in &program.functions {
        let emits: Vec<_> =
            function.emits.iter().map(|it| (it.param, it.protocol, it.origin)).collect();
        lines.push(format!("{:?} {emits:?}", function.member));
        let mut outline = Outline { function, bound: OrderedSet::default(), lines: &mut lines };
        outline.bind(&format!("{} {}", function.public, function.name), &function.params);
        outline.clauses("requires", &function.requires);
        outline.clauses("heap", &function.heap);
        outline.bind("live", function.live.as_slice());
        outline.bind("results", &function.results);
        outline.clauses("ensures", &function.ensures);
        match &function.body {
            Body::Code(block) => outline.block(block),
            other => lines.push(format!("{other:?}")),
        }
    }
    lines
}

/// Equal terms are one object, so this tells them apart without walking them.
fn identity(term: Term) -> String {
    format!("{:p}", term.op())
}

struct Outline<'a> {
    function: &'a Function,
    bound: OrderedSet<Var>,
    lines: &'a mut Vec<String>,
}

impl Outline<'_> {
    fn bind(&mut self, what: &str, vars: &[Var]) {
        let types: Vec<_> = vars.iter().map(|&var| self.function.local(var).ty).collect();
        for (var, ty) in vars.iter().zip(&types) {
            assert!(var.sort == ty.sort() && self.bound.insert(*var), "{var:?} is badly bound");
        }
        self.lines.push(format!("{what} {types:?}"));
    }

    /// Lists each distinct subterm once, since terms share their parts.
    fn term(&self, term: Term) -> String {
        let parts = Term::subterms([term]);
        let part = |part: &Term| match part.op() {
            Op::Var(var) => self.bound.get_index_of(var).expect("bound before use").to_string(),
            op => {
                let args: Vec<_> = part.args().iter().flat_map(|a| parts.get_index_of(a)).collect();
                format!("{op:?}{args:?};")
            }
        };
        parts.iter().map(part).collect()
    }

    fn terms(&self, terms: impl Iterator<Item = Term>) -> String {
        terms.map(|term| self.term(term)).collect::<Vec<_>>().join(" ")
    }

    fn uses(&mut self, what: &str, atoms: &[Atom]) {
        self.lines.push(format!("{what} {}", self.terms(atoms.iter().map(|atom| atom.term()))));
    }

    fn clauses(&mut self, what: &str, clauses: &[Clause]) {
        for clause in clauses {
            self.lines.push(format!("{what} {:?} {}", clause.origin, self.term(clause.formula)));
        }
    }

    fn block(&mut self, block: &Block) {
        for statement in &block.statements {
            match &statement.kind {
                StatementKind::Call { binds, callee, args } => {
                    self.uses(&format!("{callee:?}"), args);
                    self.bind("binds", binds);
                }
                StatementKind::Join { binds, body } => {
                    self.bind("join", &[]);
                    self.block(body);
                    self.bind("binds", binds);
                }
                StatementKind::Loop(whole) => {
                    self.uses("loop", &whole.inits);
                    self.bind("params", &whole.params);
                    self.clauses("invariant", &whole.invariants);
                    self.block(&whole.body);
                    self.bind("binds", &whole.binds);
                }
                StatementKind::Assert(clause) => {
                    self.clauses("assert", std::slice::from_ref(clause))
                }
            }
        }
        match &block.exit.kind {
            ExitKind::Return(values) => self.uses("ret", values),
            ExitKind::Leave(values) => self.uses("leave", values),
            ExitKind::Continue(values) => self.uses("continue", values),
            ExitKind::If { test, then, otherwise } => {
                self.uses("if", &[*test]);
                self.block(then);
                self.block(otherwise);
            }
        }
    }
}

/// Runs `test` with the stack that the product gives the front end.
pub fn on_a_large_stack(test: impl FnOnce() + Send + 'static) {
    let thread = std::thread::Builder::new().stack_size(parser::limits::STACK_BYTES).spawn(test);
    assert!(thread.is_ok_and(|thread| thread.join().is_ok()));
}

/// A program with every construct in it.
pub const SAMPLER: &str = include_str!("sampler.anf");
