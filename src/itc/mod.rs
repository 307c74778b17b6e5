//! The itc stage.
