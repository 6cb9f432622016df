//! Proves that a program spends only the resources it was granted.
