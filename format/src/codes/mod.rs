//! Universal codes for integers from zero up.

/// One of the universal codes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Code {
    Gamma,
    Delta,
    /// Zeta with a shrinking factor from 2 to 7; factor 1 is gamma.
    Zeta(u8),
}
