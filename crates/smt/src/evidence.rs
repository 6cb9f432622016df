//! What a solver has to show for `unsat`: the assertions that it used, and its own proof.

use logic::Term;

use crate::{Backend, Budget, Failure, Script, linked, outside};

/// Empty unless the formulas contradict each other.
#[derive(Clone, Debug, Default)]
pub struct Evidence {
    /// Their positions, ascending.
    pub core: Option<Vec<usize>>,
    /// As the solver prints it, if one was asked for.
    pub proof: Option<String>,
}

impl Backend {
    /// Asks a solver that has seen nothing else. Its names are those of a [`Script`] that has
    /// `formulas` under their positions.
    pub fn evidence(
        &self,
        formulas: &[Term],
        with_proof: bool,
        budget: Budget,
    ) -> Result<Evidence, Failure> {
        let Self::Outside(command) = self else {
            return linked::evidence(formulas, with_proof, budget);
        };
        let mut script = Script::for_evidence(with_proof);
        formulas
            .iter()
            .zip(0..)
            .for_each(|(&formula, number)| script.assert_numbered(formula, number));
        let output = outside::run(command, &script.ask_for_evidence(), budget)?;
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
