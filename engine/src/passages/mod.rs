//! Passages that are near a pattern when blocks may move.
