//! What lets a user delete the original: the input's order and bytes, and the tables of the vertices.

mod common;
#[path = "originals/damage.rs"]
mod damage;
#[path = "damaged/extras.rs"]
mod extras;
#[path = "originals/order.rs"]
mod order;
#[allow(dead_code, reason = "the other damage tests use the rest")]
#[path = "damaged/parts.rs"]
mod parts;
#[path = "originals/tables.rs"]
mod tables;
