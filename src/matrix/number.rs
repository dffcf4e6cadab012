//! The types that a matrix may have.

use std::cmp::Ordering;

use num_complex::{Complex32, Complex64};

/// The type of a matrix's entries: an integer or a float of up to 64 bits, or a complex number of
/// the `num-complex` crate. Integers wrap around, as NumPy's do.
pub trait Number: Arithmetic {}

impl<T: Arithmetic> Number for T {}

/// No other crate can name this trait, so it may change.
pub trait Arithmetic: Copy + Default + Send + Sync + 'static {
    const IS_INTEGER: bool;

    fn from_integer(value: i128) -> Self;
    fn from_real(value: f64) -> Self;
    fn plus(self, other: Self) -> Self;
    fn times(self, other: Self) -> Self;
    fn over(self, count: usize) -> Self;
    /// `None` if either is not a number.
    fn compare(self, other: Self) -> Option<Ordering>;

    /// A real number stays as it is.
    fn with_imaginary(self, _part: Self) -> Self {
        self
    }
}

macro_rules! real {
    ($is_integer:literal, $plus:path, $times:path; $number:ty) => {
        impl Arithmetic for $number {
            const IS_INTEGER: bool = $is_integer;

            #[inline]
            fn from_integer(value: i128) -> Self {
                // Only 64-bit integers become floats in one instruction.
                i64::try_from(value).map_or_else(|_| value as Self, |value| value as Self)
            }
            #[inline]
            fn from_real(value: f64) -> Self {
                value as Self
            }
            #[inline]
            fn plus(self, other: Self) -> Self {
                $plus(self, other)
            }
            #[inline]
            fn times(self, other: Self) -> Self {
                $times(self, other)
            }
            fn over(self, count: usize) -> Self {
                (self as f64 / count as f64) as Self
            }
            fn compare(self, other: Self) -> Option<Ordering> {
                self.partial_cmp(&other)
            }
        }
    };
}

macro_rules! integers {
    ($($number:ty),*) => {$(real!(true, Self::wrapping_add, Self::wrapping_mul; $number);)*};
}

macro_rules! complex {
    ($number:ty, $part:ty) => {
        real!(false, std::ops::Add::add, std::ops::Mul::mul; $part);

        impl Arithmetic for $number {
            const IS_INTEGER: bool = false;

            fn from_integer(value: i128) -> Self {
                <$part>::from_integer(value).into()
            }
            fn from_real(value: f64) -> Self {
                <$part>::from_real(value).into()
            }
            fn plus(self, other: Self) -> Self {
                self + other
            }
            fn times(self, other: Self) -> Self {
                self * other
            }
            fn over(self, count: usize) -> Self {
                self / count as $part
            }
            fn compare(self, other: Self) -> Option<Ordering> {
                (self.re, self.im).partial_cmp(&(other.re, other.im))
            }
            fn with_imaginary(self, part: Self) -> Self {
                Self::new(self.re, part.re)
            }
        }
    };
}

integers!(i8, i16, i32, i64, u8, u16, u32, u64);
complex!(Complex32, f32);
complex!(Complex64, f64);
