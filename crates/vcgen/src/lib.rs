//! Entailments to ground formulas, and models back to values.
