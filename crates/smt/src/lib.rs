//! One interface to linked and outside solvers.
