//! Whole records that are near a string, with or without block moves.
