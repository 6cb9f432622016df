//! The policy that asks a person.

use std::io::{BufRead, Write};

use logic::{Bag, BigInt, Int, Quoted};

/// The part of `request` that the person denies. What has no answer is denied.
pub fn deny(request: &Bag, answers: impl BufRead, prompts: impl Write) -> Bag {
    if request.is_empty() {
        return Bag::default();
    }
    let mut person = Person { answers, prompts };
    let choice = person.ask(&format!("grant {request}? [all/none/some]"), |answer| match answer {
        "a" | "all" | "y" | "yes" => Some(Choice::All),
        "n" | "none" | "no" => Some(Choice::None),
        "s" | "some" => Some(Choice::Some),
        _ => None,
    });
    match choice.unwrap_or(Choice::None) {
        Choice::All => Bag::default(),
        Choice::None => request.clone(),
        Choice::Some => {
            request.iter().map(|(name, n)| (name.clone(), person.deny_part(name, n))).collect()
        }
    }
}

enum Choice {
    All,
    None,
    Some,
}

struct Person<R, W> {
    answers: R,
    prompts: W,
}

impl<R: BufRead, W: Write> Person<R, W> {
    fn deny_part(&mut self, name: &str, wanted: &Int) -> Int {
        let range = if *wanted == Int::Inf { "0 or inf".into() } else { format!("0 to {wanted}") };
        let question = format!("  how many of {}? [{range}]", Quoted(name));
        let denied = self.ask(&question, |answer| match (wanted, answer) {
            (Int::Inf, "inf") => Some(Int::ZERO),
            (Int::Inf, "0") => Some(Int::Inf),
            (Int::Inf, _) => None,
            (Int::Finite(most), _) => {
                let granted = answer.parse().ok().filter(|n| (&BigInt::ZERO..=most).contains(&n));
                granted.map(|granted: BigInt| Int::from(most - granted))
            }
        });
        denied.unwrap_or_else(|| wanted.clone())
    }

    /// Asks until an answer is understood, or there are no more.
    fn ask<T>(&mut self, question: &str, understand: impl Fn(&str) -> Option<T>) -> Option<T> {
        loop {
            write!(self.prompts, "{question} ").and_then(|()| self.prompts.flush()).ok()?;
            let mut line = String::new();
            if self.answers.read_line(&mut line).ok()? == 0 {
                writeln!(self.prompts, "no answer, so denied").ok()?;
                return None;
            }
            if let Some(answer) = understand(&line.trim().to_lowercase()) {
                return Some(answer);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn denied(answers: &str) -> String {
        let request = [("a".into(), Int::from(3)), ("b".into(), Int::Inf)].into_iter().collect();
        deny(&request, answers.as_bytes(), Vec::new()).to_string()
    }

    #[test]
    fn all_none_or_some() {
        assert_eq!(denied(" ALL\r\n"), "{}");
        assert_eq!(denied("n\n"), r#"{"a": 3, "b": inf}"#);
        assert_eq!(denied("some\n1\ninf\n"), r#"{"a": 2}"#);
    }

    #[test]
    fn an_unclear_answer_is_asked_for_again() {
        assert_eq!(denied("\nmaybe\ns\n4\n-1\n3\n5\n0\n"), r#"{"b": inf}"#);
    }

    #[test]
    fn the_end_of_input_denies_what_is_left() {
        assert_eq!(denied(""), r#"{"a": 3, "b": inf}"#);
        assert_eq!(denied("some\n3\n"), r#"{"b": inf}"#);
    }
}
