//! Splits an axiom file into words and signs.

const SIGNS: [&str; 12] =
    ["==>", "==", "!=", "<=", "&&", "||", "++", "::", ":=", "..", "[]", "\"\""];

pub(crate) fn tokens(text: &'static str) -> Vec<&'static str> {
    let mut tokens = Vec::new();
    for line in text.lines() {
        let mut rest = line.split("//").next().unwrap_or_default().trim();
        while !rest.is_empty() {
            let word = rest.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(rest.len());
            let sign = SIGNS.iter().find(|sign| rest.starts_with(**sign));
            let (token, after) = rest.split_at(sign.map_or(word.max(1), |sign| sign.len()));
            tokens.push(token);
            rest = after.trim_start();
        }
    }
    tokens
}
