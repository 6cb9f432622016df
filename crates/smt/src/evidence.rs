//! What a solver has to show for `unsat`: the assertions that it used, and its own proof.

use crate::{Backend, Budget, Failure, Script, linked, outside};

/// Empty unless the script is unsatisfiable.
#[derive(Clone, Debug, Default)]
pub struct Evidence {
    /// Ascending, by the numbers given to [`Script::assert_numbered`].
    pub core: Option<Vec<usize>>,
    /// As the solver prints it, if the script asks for one.
    pub proof: Option<String>,
}

impl Backend {
    /// Runs the text of a [`Script`] that has ended with [`Script::ask_for_evidence`], in a solver
    /// that has seen nothing else.
    pub fn evidence(&self, script: &str, budget: Budget) -> Result<Evidence, Failure> {
        let output = match self {
            Self::Linked => linked::run(script, budget)?,
            Self::Outside(command) => outside::run(command, script, budget)?,
        };
        let (answer, rest) = output.split_once('\n').unwrap_or((&output, ""));
        match (answer.trim(), rest.trim_start().strip_prefix('(').and_then(|r| r.split_once(')'))) {
            ("sat", _) => Ok(Evidence::default()),
            ("unknown" | "timeout", _) => Err(budget.explain("resource")),
            ("unsat", Some((names, proof))) if let Some(core) = numbers(names) => {
                let proof = Some(proof.trim_start()).filter(|proof| !proof.is_empty());
                Ok(Evidence { core: Some(core), proof: proof.map(str::to_owned) })
            }
            _ => {
                budget.time_left()?;
                let said: String = output.chars().take(200).collect();
                Err(Failure::Broken(format!("the solver gave no unsat core ({})", said.trim())))
            }
        }
    }
}

fn numbers(names: &str) -> Option<Vec<usize>> {
    let number = |name: &str| name.strip_prefix(Script::FACT)?.parse().ok();
    let mut core: Vec<_> = names.split_whitespace().map(number).collect::<Option<_>>()?;
    core.sort_unstable();
    Some(core)
}
