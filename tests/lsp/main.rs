//! Drives `resverify lsp` over standard input and output, as an editor would.

mod diagnostics;
mod editor;
mod edits;
mod grammars;
mod imports;
mod inference;
mod names;
mod protocol;
mod symbols;
