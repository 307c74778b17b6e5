//! The link stage.

pub mod dispatch;
