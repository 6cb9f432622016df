//! The `.shy` language.
