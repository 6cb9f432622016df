//! Decides entailments with a solver.
