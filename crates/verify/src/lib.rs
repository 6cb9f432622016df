//! Obligations to verdicts and counterexamples.
