//! Small changes to the text of a program, of the kinds that people make by mistake.

use std::ops::Range;

use fastrand::Rng;

use super::oracle::Case;

/// Each token of a group may stand for any other.
const KINDS: [&[&str]; 9] = [
    &["<", "<=", ">", ">=", "==", "!="],
    &["+", "-", "*", "/", "%", "&", "|", "?"],
    &["&&", "||", "==>"],
    &["true", "false"],
    &["min", "max"],
    &["forall", "exists"],
    &["if", "while"],
    &["requires", "ensures"],
    &["inf", "1"],
];

/// `text` with one change or two, and still a program.
pub fn mutant(text: &str, rng: &mut Rng) -> String {
    let original = tokens(text);
    let attempt = |_| {
        let mut tokens = original.clone();
        (0..1 + u8::from(rng.u8(..4) == 0)).try_for_each(|_| change(&mut tokens, rng))?;
        let text = tokens.join(" ");
        (tokens != original && Case::new(&text).is_ok()).then_some(text)
    };
    (0..200).find_map(attempt).unwrap_or_else(|| text.into())
}

fn change(tokens: &mut Vec<String>, rng: &mut Rng) -> Option<()> {
    let kind_of = |token: &str| KINDS.into_iter().find(|kind| kind.contains(&token));
    let mut position = |is_fit: &dyn Fn(&str) -> bool| {
        rng.choice((0..tokens.len()).filter(|&at| is_fit(&tokens[at])).collect::<Vec<_>>())
    };
    let [operator, number, name, end, clause] = [
        position(&|token| kind_of(token).is_some()),
        position(&|token| token.parse::<i64>().is_ok()),
        position(&is_name),
        position(&|token| token == ";"),
        position(&|token| ["requires", "ensures", "invariant", "emits", "heap"].contains(&token)),
    ];
    match rng.u8(..10) {
        0 | 1 => tokens[operator?] = (*rng.choice(kind_of(&tokens[operator?])?)?).into(),
        2 | 3 => {
            let n: i64 = tokens[number?].parse().ok()?;
            tokens[number?] = rng.choice([n.saturating_add(1), n - 1, 0])?.to_string();
        }
        4 | 5 => {
            let near = &tokens[name?.saturating_sub(40)..(name? + 40).min(tokens.len())];
            let names: Vec<_> = near.iter().filter(|token| is_name(token)).cloned().collect();
            tokens[name?] = rng.choice(names)?;
        }
        6 => _ = tokens.drain(statement(tokens, end?)),
        7 => {
            let again = tokens[statement(tokens, end?)].to_vec();
            tokens.splice(end? + 1..end? + 1, again);
        }
        8 => {
            let second = statement(tokens, end?);
            let first = statement(tokens, tokens[..second.start].iter().rposition(|it| it == ";")?);
            tokens[first.start..second.end].rotate_right(second.len());
        }
        _ => {
            let length = tokens[clause?..].iter().position(|token| token == "\n")?;
            tokens.drain(clause?..clause? + length);
        }
    }
    Some(())
}

fn is_name(token: &str) -> bool {
    token.starts_with(char::is_alphabetic)
}

/// The statement that ends with the `;` at `end`.
fn statement(tokens: &[String], end: usize) -> Range<usize> {
    let mut depth = 0;
    let is_before = |&at: &usize| match &*tokens[at] {
        ";" | "{" if depth == 0 => true,
        "}" if depth == 0 && (tokens[at + 1] == "\n" || is_name(&tokens[at + 1])) => true,
        bracket => {
            depth += i32::from(bracket == "}") - i32::from(bracket == "{");
            false
        }
    };
    (0..end).rev().find(is_before).map_or(0, |before| before + 1)..end + 1
}

/// With the ends of lines, and without line comments.
fn tokens(mut text: &str) -> Vec<String> {
    const LONG: [&str; 14] =
        ["<==>", "==>", "<=", ">=", "==", "!=", "&&", "||", "->", "::", ":=", "..", "++", "/*"];
    let is_in_word = |c: char| c.is_alphanumeric() || "_'#".contains(c);
    let mut tokens = Vec::new();
    while let Some(first) = text.chars().next() {
        let until = |end: &str, extra| text[1..].find(end).map_or(text.len(), |at| at + 1 + extra);
        let length = match LONG.into_iter().find(|long| text.starts_with(long)) {
            Some("/*") => until("*/", 2),
            Some(long) => long.len(),
            None if text.starts_with("//") => until("\n", 0),
            None if first == '"' => until("\"", 1),
            None if is_in_word(first) => text.find(|c| !is_in_word(c)).unwrap_or(text.len()),
            None => first.len_utf8(),
        };
        let token;
        (token, text) = text.split_at(length);
        if first != ' ' && !token.starts_with("//") {
            tokens.push(token.to_owned());
        }
    }
    tokens
}
