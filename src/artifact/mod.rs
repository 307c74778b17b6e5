//! The artifact stage.
