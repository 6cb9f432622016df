//! Pointer programs typed by heap-shape patterns.
