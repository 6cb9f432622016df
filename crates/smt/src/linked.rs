//! The Z3 that is linked into the program.
//!
//! Expressions come from the `z3` crate. The solver itself is Z3's plain incremental one, which
//! that crate does not wrap and which starts ten times as fast as the default on Z3 4.8.
#![allow(unsafe_code)]

use std::ffi::{CStr, c_uint};

use logic::{BigInt, Sort, Term};
use rustc_hash::FxHashSet;
use z3::ast::{Ast, Bool, Dynamic, Int};
use z3::{Config, Context, FuncDecl};
use z3_sys::*;

use crate::vocabulary::{Builder, Symbol, Vocabulary, sort_name};
use crate::{Answer, Budget, Datum, Evidence, Failure, Script, Solver};

/// Runs `work` on a Z3 context that has seen no other query.
///
/// Each thread has one context, since making one takes about 10 ms. What a context has seen can
/// change which model Z3 finds, so whatever reaches the user from a model is computed in here.
pub fn in_fresh_context<T: Send>(stack_bytes: usize, work: impl FnOnce() -> T + Send) -> T {
    let span = tracing::Span::current();
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(stack_bytes);
        let worker = thread.spawn_scoped(scope, || span.in_scope(work));
        let outcome = worker.expect("the system starts a thread").join();
        outcome.unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}

/// Proofs can be turned on only as a context is made, so this makes one of its own.
pub(crate) fn evidence(
    formulas: &[Term],
    with_proof: bool,
    budget: Budget,
) -> Result<Evidence, Failure> {
    let mut config = Config::new();
    config.set_proof_generation(with_proof);
    z3::with_z3_config(&config, || {
        let mut linked = Linked::new(budget)?;
        let mut names = Vec::new();
        for (number, &formula) in formulas.iter().enumerate() {
            let name = Dynamic::from(Bool::new_const(format!("{}{number}", Script::FACT)));
            let pair = [name.clone(), linked.vocabulary.expr(formula)];
            let guarded = linked.vocabulary.builder.symbol(Symbol::Implies, &pair, Sort::Bool);
            linked.vocabulary.builder.assert(guarded);
            names.push(name);
        }
        if linked.check_assuming(&names)? == Answer::Satisfiable {
            return Ok(Evidence::default());
        }
        let api = &linked.vocabulary.builder;
        Ok(Evidence {
            core: Some(api.core(&names)?),
            proof: with_proof.then(|| api.proof()).transpose()?,
        })
    })
}

pub(crate) struct Linked {
    vocabulary: Vocabulary<Api>,
    budget: Budget,
}

struct Api {
    context: Context,
    /// Referenced from `new` until `drop`, and made in `context`, as is every expression here.
    solver: Z3_solver,
}

impl Linked {
    pub fn new(budget: Budget) -> Result<Self, Failure> {
        let context = Context::thread_local();
        // SAFETY: the context is alive, and the solver is referenced before the next call.
        let solver = unsafe {
            let solver = Z3_mk_simple_solver(context.get_z3_context()).ok_or_else(no_result)?;
            Z3_solver_inc_ref(context.get_z3_context(), solver);
            solver
        };
        let api = Api { context, solver };
        api.set(c"rlimit", Setting::Count(budget.rlimit.try_into().unwrap_or(c_uint::MAX)))?;
        // Z3 would otherwise catch Ctrl-C, and only give up the query in hand.
        api.set(c"ctrl_c", Setting::Off)?;
        // Queries are linear, and on those the plain simplex takes about two thirds of the time.
        api.set(c"arith.solver", Setting::Count(2))?;
        Ok(Self { vocabulary: Vocabulary::new(api), budget })
    }

    fn check_assuming(&self, assumptions: &[Dynamic]) -> Result<Answer, Failure> {
        let raw = raw(assumptions);
        let api = &self.vocabulary.builder;
        if let Some(left) = self.budget.time_left()? {
            let millis = (left.as_millis() + 2).try_into().unwrap_or(c_uint::MAX);
            api.set(c"timeout", Setting::Count(millis))?;
        }
        // SAFETY: `assumptions` keeps the expressions alive, and `raw` has the stated length.
        let check = || unsafe {
            Z3_solver_check_assumptions(api.raw(), api.solver, raw.len() as c_uint, raw.as_ptr())
        };
        let busy = Busy(api.raw(), api.solver);
        let answer = self.budget.stop.during(Box::new(move || busy.interrupt()), check);
        let answer = answer.ok_or(Failure::OutOfTime)?;
        api.no_error()?;
        match answer {
            Z3_L_FALSE => Ok(Answer::Unsatisfiable),
            Z3_L_TRUE => Ok(Answer::Satisfiable),
            // SAFETY: the string is copied before the next call.
            _ => Err(self
                .budget
                .explain(&unsafe { text(Z3_solver_get_reason_unknown(api.raw(), api.solver)) })),
        }
    }

    fn exprs(&mut self, terms: &[Term]) -> Vec<Dynamic> {
        terms.iter().map(|&term| self.vocabulary.expr(term)).collect()
    }
}

impl Solver for Linked {
    fn assert(&mut self, formula: Term) {
        self.vocabulary.assert(formula);
    }

    fn check(&mut self, assumptions: &[Term]) -> Result<Answer, Failure> {
        let assumptions = self.exprs(assumptions);
        self.check_assuming(&assumptions)
    }

    fn values(&mut self, terms: &[Term]) -> Result<Vec<Datum>, Failure> {
        let exprs = self.exprs(terms);
        let api = &self.vocabulary.builder;
        // SAFETY: the model is referenced while it is read, and each value is turned into text
        // while it is still the context's last result.
        unsafe {
            let model = Z3_solver_get_model(api.raw(), api.solver).ok_or_else(no_result)?;
            Z3_model_inc_ref(api.raw(), model);
            let read = |expr: &Dynamic| {
                let mut value = expr.get_z3_ast();
                let found = Z3_model_eval(api.raw(), model, value, true, &mut value);
                found.then(|| api.datum(value)).ok_or_else(no_result)
            };
            let values = exprs.iter().map(read).collect();
            Z3_model_dec_ref(api.raw(), model);
            values
        }
    }
}

/// A solver, for as long as one of its checks lasts.
struct Busy(Z3_context, Z3_solver);

// SAFETY: all that it does is to interrupt, which Z3 allows from any thread.
unsafe impl Send for Busy {}

impl Busy {
    fn interrupt(&self) {
        // SAFETY: `Stop::during` drops this before the check returns, so both are alive.
        unsafe { Z3_solver_interrupt(self.0, self.1) }
    }
}

enum Setting {
    Count(c_uint),
    Off,
}

impl Api {
    fn raw(&self) -> Z3_context {
        self.context.get_z3_context()
    }

    fn set(&self, name: &CStr, setting: Setting) -> Result<(), Failure> {
        // SAFETY: the parameters are referenced while they are filled and handed over.
        unsafe {
            let name = Z3_mk_string_symbol(self.raw(), name.as_ptr()).ok_or_else(no_result)?;
            let params = Z3_mk_params(self.raw()).ok_or_else(no_result)?;
            Z3_params_inc_ref(self.raw(), params);
            match setting {
                Setting::Count(n) => Z3_params_set_uint(self.raw(), params, name, n),
                Setting::Off => Z3_params_set_bool(self.raw(), params, name, false),
            }
            Z3_solver_set_params(self.raw(), self.solver, params);
            let outcome = self.no_error();
            Z3_params_dec_ref(self.raw(), params);
            outcome
        }
    }

    /// The positions of the `assumptions` that the last check used.
    fn core(&self, assumptions: &[Dynamic]) -> Result<Vec<usize>, Failure> {
        // SAFETY: the vector is referenced while it is read, and its members are only compared.
        let used: FxHashSet<_> = unsafe {
            let core = Z3_solver_get_unsat_core(self.raw(), self.solver).ok_or_else(no_result)?;
            Z3_ast_vector_inc_ref(self.raw(), core);
            let members = 0..Z3_ast_vector_size(self.raw(), core);
            let used = members.filter_map(|at| Z3_ast_vector_get(self.raw(), core, at)).collect();
            Z3_ast_vector_dec_ref(self.raw(), core);
            used
        };
        Ok((0..assumptions.len())
            .filter(|&at| used.contains(&assumptions[at].get_z3_ast()))
            .collect())
    }

    fn proof(&self) -> Result<String, Failure> {
        // SAFETY: the solver keeps its proof alive, and the text is copied at once.
        unsafe {
            let proof = Z3_solver_get_proof(self.raw(), self.solver).ok_or_else(no_result)?;
            // This form names shared parts once.
            Z3_set_ast_print_mode(self.raw(), AstPrintMode::Smtlib2Compliant);
            Ok(text(Z3_ast_to_string(self.raw(), proof)) + "\n")
        }
    }

    fn no_error(&self) -> Result<(), Failure> {
        // SAFETY: both calls only read the context, and the message is copied at once.
        unsafe {
            match Z3_get_error_code(self.raw()) {
                ErrorCode::Ok => Ok(()),
                code => Err(Failure::Broken(format!(
                    "Z3 reported an error: {}",
                    text(Z3_get_error_msg(self.raw(), code))
                ))),
            }
        }
    }

    /// # Safety
    /// `value` is a live value of this context.
    unsafe fn datum(&self, value: Z3_ast) -> Datum {
        // Z3's printer is slow, so the common values are read without it.
        unsafe {
            match Z3_get_bool_value(self.raw(), value) {
                Z3_L_TRUE => Datum::Bool(true),
                Z3_L_FALSE => Datum::Bool(false),
                _ if Z3_is_numeral_ast(self.raw(), value) => {
                    Datum::parse(&text(Z3_get_numeral_string(self.raw(), value)))
                }
                _ => Datum::Element(Z3_get_ast_id(self.raw(), value).to_string()),
            }
        }
    }
}

impl Drop for Api {
    fn drop(&mut self) {
        // SAFETY: releases the reference that `new` took, while the context is still alive.
        unsafe { Z3_solver_dec_ref(self.raw(), self.solver) }
    }
}

impl Builder for Api {
    type Expr = Dynamic;
    type Function = FuncDecl;

    fn truth(&mut self, truth: bool) -> Dynamic {
        Bool::from_bool(truth).into()
    }

    fn number(&mut self, n: &BigInt) -> Dynamic {
        let parse = || n.to_string().parse().expect("Z3 reads any decimal integer");
        i64::try_from(n).map_or_else(|_| parse(), Int::from_i64).into()
    }

    fn symbol(&mut self, symbol: Symbol, args: &[Dynamic], _: Sort) -> Dynamic {
        let (c, a) = (self.raw(), raw(args));
        let (count, all) = (a.len() as c_uint, a.as_ptr());
        // SAFETY: `args` keeps the expressions alive, and `wrap` references the result.
        unsafe {
            let made = match symbol {
                Symbol::Not => Z3_mk_not(c, a[0]),
                Symbol::And => Z3_mk_and(c, count, all),
                Symbol::Or => Z3_mk_or(c, count, all),
                Symbol::Implies => Z3_mk_implies(c, a[0], a[1]),
                Symbol::Ite => Z3_mk_ite(c, a[0], a[1], a[2]),
                Symbol::Eq => Z3_mk_eq(c, a[0], a[1]),
                Symbol::Le => Z3_mk_le(c, a[0], a[1]),
                Symbol::Lt => Z3_mk_lt(c, a[0], a[1]),
                Symbol::Add => Z3_mk_add(c, count, all),
                Symbol::Sub => Z3_mk_sub(c, count, all),
                Symbol::Neg => Z3_mk_unary_minus(c, a[0]),
                Symbol::Mul => Z3_mk_mul(c, count, all),
            };
            Dynamic::wrap(&self.context, made.expect("terms are well sorted"))
        }
    }

    fn declare(&mut self, name: String, params: &[Sort], result: Sort) -> FuncDecl {
        let params: Vec<_> = params.iter().map(|&param| sort(param)).collect();
        FuncDecl::new(name, &params.iter().collect::<Vec<_>>(), &sort(result))
    }

    fn apply(&mut self, function: &FuncDecl, args: &[Dynamic], _: Sort) -> Dynamic {
        function.apply(&args.iter().map(|arg| arg as &dyn Ast).collect::<Vec<_>>())
    }

    fn assert(&mut self, formula: Dynamic) {
        // SAFETY: the solver and the formula are alive. Should Z3 refuse the formula, the query
        // is only weaker, so nothing false is proved.
        unsafe { Z3_solver_assert(self.raw(), self.solver, formula.get_z3_ast()) }
    }
}

fn sort(sort: Sort) -> z3::Sort {
    match sort {
        Sort::Bool => z3::Sort::bool(),
        Sort::Int => z3::Sort::int(),
        other => z3::Sort::uninterpreted(sort_name(other).into()),
    }
}

fn raw(exprs: &[Dynamic]) -> Vec<Z3_ast> {
    exprs.iter().map(Ast::get_z3_ast).collect()
}

/// # Safety
/// `string` is null, or the last string that Z3 returned.
unsafe fn text(string: Z3_string) -> String {
    if string.is_null() {
        return String::new();
    }
    unsafe { CStr::from_ptr(string) }.to_string_lossy().into_owned()
}

fn no_result() -> Failure {
    Failure::Broken("Z3 returned no result".into())
}
