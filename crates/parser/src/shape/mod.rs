//! The `.shape` language.
