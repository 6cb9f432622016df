//! Prints the routines: the verified code, which checks nothing that was proved.

use logic::Term;

use super::ownership::is_lasting;
use super::plan::Plan;
use super::scope::Scope;
use super::text::{Lines, tuple};
use super::tree::{Expr, Kind, Local, Routine, RoutineId, Set, Stmt, Ty, each_statement};

const REQUEST: &str = "\
fn request(host: &mut dyn Host, wanted: &Bag) -> Result<Bag, Error> {
    let denied = host.deny(wanted);
    if denied <= *wanted { Ok(denied) } else { Err(Error::Policy) }
}";

impl Plan<'_> {
    pub fn print_code(&self, out: &mut Lines) {
        let mut is_called_from_outside = vec![false; self.routines.len()];
        self.entries.callees().for_each(|id| is_called_from_outside[id] = true);
        for (id, routine) in self.routines.iter().enumerate().filter(|(id, _)| self.is_reached[*id])
        {
            let start = if is_called_from_outside[id] { "pub fn" } else { "fn" };
            match (routine.host, self.group_of.get(&id)) {
                (Some(host), _) if self.is_direct(host) => {}
                (Some(host), _) => self.print_host_call(host, out),
                (None, None) => self.print_routine(id, start, out),
                (None, Some(&group)) => {
                    self.print_way_in(id, group, start, out);
                    if self.groups[group].last() == Some(&id) {
                        self.print_group(group, out);
                    }
                }
            }
        }
        if self.asks_policy() {
            out.gap();
            out.add(REQUEST);
        }
    }

    /// The names and types of the parameters that a routine has before its own.
    pub fn context(
        &self,
        id: RoutineId,
    ) -> impl Iterator<Item = (&'static str, &'static str)> + use<> {
        let needs = self.calls.needs[id];
        let host = needs.host.then_some(("host", "&mut dyn Host"));
        host.into_iter().chain(needs.stack.then_some(("stack", "stack::Limit")))
    }

    fn head(&self, id: RoutineId, start: &str, params: Vec<String>) -> String {
        let context = self.context(id).map(|(name, ty)| format!("{name}: {ty}"));
        let end = format!(" -> {}", self.result_type(&self.routines[id].results));
        Lines::signature(start, &context.chain(params).collect::<Vec<_>>(), &end)
    }

    fn print_routine(&self, id: RoutineId, start: &str, out: &mut Lines) {
        let Routine { variables, params, .. } = &self.routines[id];
        // References that are assigned to each other must live equally long.
        let shares = params.iter().any(|&it| variables[it].is_borrowed && variables[it].is_mutable);
        let (generics, lifetime) = if shares { ("<'a>", "'a ") } else { ("", "") };
        out.gap();
        let mut body = Body::new(self, id, out);
        let typed = |&param: &Local| {
            format!("{}: {}", body.pattern(Some(param)), self.type_of(id, param, lifetime))
        };
        let params = params.iter().map(typed).collect();
        body.out.open(self.head(
            id,
            &format!("{start} {}{generics}", self.names.routines[id]),
            params,
        ));
        body.whole(true);
    }

    fn type_of(&self, id: RoutineId, variable: Local, lifetime: &str) -> String {
        match &self.routines[id].variables[variable] {
            it if it.is_borrowed => self.borrowed_type(it.ty, lifetime),
            it => self.owned_type(it.ty),
        }
    }

    fn group_name(&self, group: usize) -> &str {
        &self.names.routines[self.routines.len() + group]
    }

    /// The enum of the calls that a group's loop can go on with.
    fn next_type(group: usize) -> String {
        format!("Next{}", group + 1)
    }

    fn print_way_in(&self, id: RoutineId, group: usize, start: &str, out: &mut Lines) {
        let Routine { variables, params, .. } = &self.routines[id];
        let own = self.routines.len() + group;
        let mut scope = Scope::new(self, variables, &[own], vec![1; variables.len()]);
        let names: Vec<_> = params.iter().map(|&param| scope.declare(param)).collect();
        let typed = names
            .iter()
            .zip(params)
            .map(|(name, &it)| format!("{name}: {}", self.type_of(id, it, "")));
        out.gap();
        out.open(self.head(id, &format!("{start} {}", self.names.routines[id]), typed.collect()));
        let context: String = self.context(id).map(|(name, _)| format!("{name}, ")).collect();
        out.add(format!("{}({context}{})", self.group_name(group), self.next_call(id, &names)));
        out.close();
    }

    fn next_call(&self, id: RoutineId, parts: &[String]) -> String {
        let kind = Self::next_type(self.group_of[&id]);
        format!("{kind}::{}({})", self.names.routines[id], parts.join(", "))
    }

    /// Routines that call each other last, as one loop.
    fn print_group(&self, group: usize, out: &mut Lines) {
        let (members, kind) = (&self.groups[group], Self::next_type(group));
        let borrows = |it: &Routine| it.params.iter().any(|&param| it.variables[param].is_borrowed);
        let borrows = members.iter().any(|&id| borrows(&self.routines[id]));
        out.gap();
        out.open(format!("enum {kind}{}", if borrows { "<'a>" } else { "" }));
        for &id in members {
            let types: Vec<_> =
                self.routines[id].params.iter().map(|&it| self.type_of(id, it, "'a ")).collect();
            out.add(format!("{}({}),", self.names.routines[id], types.join(", ")));
        }
        out.close();

        let next = format!("mut next: {kind}{}", if borrows { "<'_>" } else { "" });
        out.gap();
        out.open(self.head(members[0], &format!("fn {}", self.group_name(group)), vec![next]));
        out.open("'call: loop");
        out.open("match next");
        for &id in members {
            let mut body = Body::new(self, id, out);
            let params: Vec<_> =
                self.routines[id].params.iter().map(|&it| body.pattern(Some(it))).collect();
            body.out.open(format!("{} =>", self.next_call(id, &params)));
            body.whole(false);
        }
        (0..3).for_each(|_| out.close());
    }
}

/// Prints the statements of one routine.
struct Body<'a> {
    scope: Scope<'a>,
    id: RoutineId,
    routine: &'a Routine,
    out: &'a mut Lines,
    /// How many of the routine's own loops are around this place.
    loops: usize,
}

impl<'a> Body<'a> {
    fn new(plan: &'a Plan<'a>, id: RoutineId, out: &'a mut Lines) -> Self {
        let routine = &plan.routines[id];
        let mut mentions = vec![0; routine.variables.len()];
        each_statement(&mut routine.body.clone(), &mut |statement| {
            let assigns = matches!(statement, Stmt::Set(set) if !set.declares);
            let (values, targets, _) = statement.parts();
            values.iter().for_each(|value| Scope::count(&mut mentions, value));
            targets.iter().flatten().filter(|_| assigns).for_each(|&id| mentions[id] += 1);
        });
        let scope = Scope::new(plan, &routine.variables, &plan.calls.callees[id], mentions);
        Self { scope, id, routine, out, loops: 0 }
    }

    /// Prints the block that has been opened. `has_value` if the function ends with it.
    fn whole(mut self, has_value: bool) {
        if self.scope.plan.calls.recurses[self.id] {
            self.out.add("stack.check()?;");
        }
        match &self.routine.body[..] {
            [early @ .., last @ (Stmt::Return(_) | Stmt::Forward(_))] if has_value => {
                self.block(early);
                let result = self.result(last);
                self.out.add(result);
            }
            all => self.block(all),
        }
        self.out.close();
    }

    fn block(&mut self, block: &[Stmt]) {
        block.iter().for_each(|statement| self.statement(statement));
    }

    fn statement(&mut self, statement: &Stmt) {
        match statement {
            Stmt::Set(set) => self.set(set),
            Stmt::If { test, then, otherwise } => {
                self.branch(test, then, otherwise, false);
                self.out.close();
            }
            Stmt::Loop(body) => self.repeat("loop".into(), body),
            Stmt::While { test, body } => {
                let head = format!("while {}", self.scope.owned(test, Ty::Bool));
                self.repeat(head, body);
            }
            Stmt::For { variable, over, body } => {
                let head = self.for_head(*variable, over);
                self.repeat(head, body);
            }
            Stmt::Restartable(body) => {
                self.out.open(if restarts_within_loop(body, false) {
                    "'call: loop"
                } else {
                    "loop"
                });
                self.block(if let [early @ .., Stmt::Restart] = &body[..] { early } else { body });
                self.out.close();
            }
            Stmt::Break => self.out.add("break;"),
            Stmt::Restart => {
                self.out.add(if self.loops > 0 { "continue 'call;" } else { "continue;" })
            }
            Stmt::Return(_) | Stmt::Forward(_) => {
                let result = self.result(statement);
                self.out.add(format!("return {result};"));
            }
            Stmt::Jump(call) => {
                let callee = call.callee().unwrap_or(self.id);
                let args = self.scope.arguments(callee, &call.args);
                self.out.add(format!("next = {};", self.scope.plan.next_call(callee, &args)));
                self.out.add("continue 'call;");
            }
        }
    }

    fn result(&mut self, statement: &Stmt) -> String {
        match statement {
            Stmt::Forward(Expr { kind: Kind::Call(callee), args, .. }) => {
                self.scope.call(*callee, args)
            }
            Stmt::Return(values) => {
                let typed = values.iter().zip(&self.routine.results);
                format!("Ok({})", tuple(typed.map(|(value, &ty)| self.scope.owned(value, ty))))
            }
            _ => unreachable!("only these two return"),
        }
    }

    fn branch(&mut self, test: &Expr, then: &[Stmt], otherwise: &[Stmt], is_chained: bool) {
        if then.is_empty() && !otherwise.is_empty() {
            return self.branch(&test.clone().negated(), otherwise, then, is_chained);
        }
        let test = self.scope.owned(test, Ty::Bool);
        match is_chained {
            true => self.out.reopen(&format!("else if {test}")),
            false => self.out.open(format!("if {test}")),
        }
        self.block(then);
        match otherwise {
            [] => {}
            [Stmt::If { test, then, otherwise }] => self.branch(test, then, otherwise, true),
            _ => {
                self.out.reopen("else");
                self.block(otherwise);
            }
        }
    }

    fn repeat(&mut self, head: String, body: &[Stmt]) {
        self.out.open(head);
        self.loops += 1;
        self.block(body);
        self.loops -= 1;
        self.out.close();
    }

    fn for_head(&mut self, variable: Option<Local>, over: &Expr) -> String {
        let is_lent = is_lasting(over, self.scope.variables);
        let over = match variable.map(|id| &self.scope.variables[id]) {
            Some(it) if is_lent && it.ty.is_copy() => {
                self.scope.receiver(over) + ".iter().copied()"
            }
            Some(it) if is_lent && it.is_borrowed => self.scope.borrowed(over, over.ty),
            _ => self.scope.owned(over, over.ty),
        };
        format!("for {} in {over}", self.pattern(variable))
    }

    /// Declares a variable.
    fn pattern(&mut self, target: Option<Local>) -> String {
        let Some(id) = target else { return "_".into() };
        let name = self.scope.declare(id);
        if self.scope.variables[id].is_mutable { format!("mut {name}") } else { name }
    }

    fn set(&mut self, Set { targets, values, declares }: &Set) {
        let variables = self.scope.variables;
        let mut pairs: Vec<_> = targets.iter().copied().zip(values).collect();
        let (targets, value) = match &values[..] {
            [] => (targets.clone(), None),
            [call] if targets.len() != 1 => {
                (targets.clone(), Some(self.scope.owned(call, call.ty)))
            }
            _ => {
                pairs.retain(|(target, value)| target.is_some() || !value.is_constant());
                let mut value = |&(target, value): &(Option<Local>, &Expr)| match target
                    .map(|id| &variables[id])
                {
                    Some(it) if it.is_borrowed => self.scope.borrowed(value, it.ty),
                    Some(it) => self.scope.owned(value, it.ty),
                    None => self.scope.owned(value, value.ty),
                };
                let value = tuple(pairs.iter().map(&mut value));
                (pairs.iter().map(|(target, _)| *target).collect(), Some(value))
            }
        };
        let line = match value {
            Some(value) if targets.is_empty() && value == "()" => return,
            Some(value) if targets.is_empty() => value,
            Some(value) if !declares => {
                let mut place =
                    |it: Option<Local>| it.map_or("_".into(), |id| self.scope.mention(id));
                format!("{} = {value}", tuple(targets.into_iter().map(&mut place)))
            }
            _ => {
                let ty = match targets[..] {
                    [Some(id)] if self.needs_type(id, values.first()) => {
                        format!(": {}", self.scope.plan.type_of(self.id, id, ""))
                    }
                    _ => String::new(),
                };
                let pattern = tuple(targets.into_iter().map(|target| self.pattern(target)));
                format!(
                    "let {pattern}{ty}{}",
                    value.map(|it| format!(" = {it}")).unwrap_or_default()
                )
            }
        };
        self.out.add(line + ";");
    }

    /// Whether Rust would not infer the type, or would infer one that a later value lacks.
    fn needs_type(&self, id: Local, value: Option<&Expr>) -> bool {
        let variable = &self.scope.variables[id];
        value.is_none_or(|value| value.is(Term::null()))
            || (variable.is_borrowed && variable.is_mutable)
    }
}

fn restarts_within_loop(block: &[Stmt], is_within: bool) -> bool {
    block.iter().any(|statement| match statement {
        Stmt::Restart => is_within,
        Stmt::If { then, otherwise, .. } => {
            [then, otherwise].iter().any(|it| restarts_within_loop(it, is_within))
        }
        Stmt::Loop(body) | Stmt::While { body, .. } | Stmt::For { body, .. } => {
            restarts_within_loop(body, true)
        }
        _ => false,
    })
}
