//! Pieces of Rust's text.

use logic::Sort;

use super::plan::Plan;
use super::tree::Ty;

/// Lines that are indented by the blocks around them.
#[derive(Default)]
pub struct Lines {
    text: String,
    depth: usize,
}

impl Lines {
    /// Adds each line of `text`, or an empty one.
    pub fn add(&mut self, text: impl AsRef<str>) {
        for line in text.as_ref().trim_end().split('\n').map(str::trim_end) {
            if !line.is_empty() {
                self.text += &"    ".repeat(self.depth);
            }
            self.text += line;
            self.text.push('\n');
        }
    }

    /// Sets the next item apart from the one before it.
    pub fn gap(&mut self) {
        if !self.text.is_empty() && !self.text.ends_with("{\n") && !self.text.ends_with("\n\n") {
            self.text.push('\n');
        }
    }

    pub fn open(&mut self, head: impl AsRef<str>) {
        self.add(format!("{} {{", head.as_ref()));
        self.depth += 1;
    }

    /// Ends a block and starts the next, as `else` does.
    pub fn reopen(&mut self, head: &str) {
        self.depth -= 1;
        self.open(format!("}} {head}"));
    }

    pub fn close(&mut self) {
        self.depth -= 1;
        if self.text.ends_with("{\n") {
            self.text.pop();
            self.text += "}\n";
        } else {
            self.add("}");
        }
    }

    /// `start(params)end`, with a line for each parameter if one would be too long.
    pub fn signature(start: &str, params: &[String], end: &str) -> String {
        let whole = format!("{start}({}){end}", params.join(", "));
        if whole.len() <= 96 || params.is_empty() {
            return whole;
        }
        format!("{start}(\n    {},\n){end}", params.join(",\n    "))
    }

    pub fn finish(self) -> String {
        self.text
    }
}

/// One value as itself, and any other number as a tuple.
pub fn tuple(parts: impl IntoIterator<Item = String>) -> String {
    match &parts.into_iter().collect::<Vec<_>>()[..] {
        [only] => only.clone(),
        parts => format!("({})", parts.join(", ")),
    }
}

impl Plan<'_> {
    pub fn owned_type(&self, ty: Ty) -> String {
        match ty {
            Ty::Unit => "()".into(),
            Ty::Bool => "bool".into(),
            Ty::Int => if self.program.infinity { "Int" } else { "i64" }.into(),
            Ty::Text => "String".into(),
            Ty::Bag => "Bag".into(),
            Ty::Array(element) => format!("Vec<{}>", self.element_type(element)),
            Ty::Object => "Object".into(),
            Ty::MaybeObject => "Option<Object>".into(),
            Ty::Pointer | Ty::Null => "Option<Ptr>".into(),
            Ty::Guard => "cell::Guard".into(),
        }
    }

    pub fn element_type(&self, element: Sort) -> String {
        self.owned_type(Ty::of_sort(element))
    }

    /// `lifetime` is empty, or ends in a space.
    pub fn borrowed_type(&self, ty: Ty, lifetime: &str) -> String {
        match ty {
            _ if ty.is_copy() => self.owned_type(ty),
            Ty::Text => format!("&{lifetime}str"),
            Ty::Array(element) => format!("&{lifetime}[{}]", self.element_type(element)),
            _ => format!("&{lifetime}{}", self.owned_type(ty)),
        }
    }

    pub fn result_type(&self, results: &[Ty]) -> String {
        format!("Result<{}, Error>", tuple(results.iter().map(|&ty| self.owned_type(ty))))
    }
}
