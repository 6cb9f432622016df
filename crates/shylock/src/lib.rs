//! A model checker for temporal properties of heaps.
