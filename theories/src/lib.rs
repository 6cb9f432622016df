//! The named axioms of multisets, arrays, strings and products.
