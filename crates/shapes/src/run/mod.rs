//! Values, heaps, the pattern matcher and the interpreter.

mod draw;
mod heap;
mod machine;
mod matcher;
mod value;

pub use draw::Picture;
pub use heap::{Cell, Heap};
pub use machine::{Argument, Ending, Run, Shortcuts};
pub use matcher::{Extent, Matcher};
pub use value::{Number, Value};
