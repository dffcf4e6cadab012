//! The `bigc` command as a library, since a wheel holds either a module or a program.

#![allow(dead_code, reason = "nothing calls `main`")]

include!("../../../src/bin/bigc/main.rs");
