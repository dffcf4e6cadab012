//! Which vector instructions the decoders use.

use std::sync::LazyLock;

use fearless_simd::Level;

/// The best that the processor has, unless `BIGC_SIMD` is `avx2` or `baseline`.
#[inline]
pub fn level() -> Level {
    static LEVEL: LazyLock<Level> = LazyLock::new(|| match std::env::var("BIGC_SIMD").as_deref() {
        Ok("avx2") => at_most_avx2(),
        Ok("baseline") => Level::baseline(),
        _ => Level::new(),
    });
    *LEVEL
}

fn at_most_avx2() -> Level {
    #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
    if let Some(avx2) = Level::new().as_avx2() {
        return Level::Avx2(avx2);
    }
    Level::new()
}

/// The levels that this processor can run, from plain code up.
#[cfg(test)]
pub fn levels() -> [Level; 4] {
    [Level::fallback(), Level::baseline(), at_most_avx2(), Level::new()]
}
