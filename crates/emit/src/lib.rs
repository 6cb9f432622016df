//! Erasure of managers.
