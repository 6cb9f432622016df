//! The words of one line.

use logic::{BigInt, Sort};

use crate::fault::{Checked, require};
use crate::{Fault, limits};

/// What is left of the line.
pub(crate) struct Words<'a>(pub &'a str);

impl<'a> Words<'a> {
    /// Empty at the end of the line.
    pub fn word(&mut self) -> &'a str {
        let end = self.0.bytes().position(|byte| byte == b' ').unwrap_or(self.0.len());
        let word = &self.0[..end];
        self.0 = self.0.get(end + 1..).unwrap_or_default();
        word
    }

    /// Skips `prefix` if it comes next.
    pub fn eat(&mut self, prefix: &str) -> bool {
        self.0.strip_prefix(prefix).map(|rest| self.0 = rest).is_some()
    }

    pub fn index(&mut self) -> Checked<usize> {
        let index = self.word().parse::<u32>().map_err(|_| Fault::Expected("a number"))?;
        Ok(index as usize)
    }

    pub fn integer(&mut self) -> Checked<BigInt> {
        let word = self.word();
        require(word.len() <= limits::DIGITS, Fault::Exceeds("digits"))?;
        let integer = word.parse::<i64>().map(BigInt::from).or_else(|_| word.parse());
        integer.map_err(|_| Fault::Expected("an integer"))
    }

    /// The rest of the line, as a JSON string.
    pub fn string(&mut self) -> Checked<String> {
        serde_json::from_str(std::mem::take(&mut self.0)).map_err(|_| Fault::Expected("a string"))
    }

    pub fn sort(&mut self) -> Checked<Sort> {
        let word = self.word();
        let base = word.trim_end_matches("[]");
        let dimensions = (word.len() - base.len()) / 2;
        require(dimensions <= limits::DIMENSIONS, Fault::Exceeds("dimensions"))?;
        let sorts = [Sort::Unit, Sort::Bool, Sort::Int, Sort::Str, Sort::Res, Sort::Bag, Sort::Ref];
        let base = sorts.into_iter().find(|sort| sort.to_string() == base);
        let base = base.ok_or(Fault::Expected("a sort"))?;
        Ok((0..dimensions).fold(base, |element, _| Sort::array_of(element)))
    }

    /// Reads items up to the end of the line.
    pub fn all<T>(&mut self, mut item: impl FnMut(&mut Self) -> Checked<T>) -> Checked<Vec<T>> {
        std::iter::from_fn(|| (!self.0.is_empty()).then(|| item(self))).collect()
    }

    pub fn end(&self) -> Checked {
        require(self.0.is_empty(), Fault::Expected("the end of the line"))
    }
}
