//! What lets a user delete the original: the input's order and bytes, and the tables of the vertices.

mod common;
#[path = "originals/order.rs"]
mod order;
#[path = "originals/tables.rs"]
mod tables;
