//! A packed column as numbers of the caller's type, in one step from the stream.
//!
//! [`Records`] widens each code and then types it, and its caller converts that again. For a matrix
//! of counts those passes take as long as the decoding.

use super::Records;
use super::typed::Typed;
use crate::container::Container;
use crate::packed::{PlainCodes, ValueWork};
use crate::values::{Float, StoredCodebook};
use crate::{Reader, Result, Side, ValueType};

/// The values that go with the edges of a [`Records`] which reads no column itself.
pub struct NumberColumn<'r, T> {
    file: &'r Container,
    codes: PlainCodes<'r>,
    book: &'r StoredCodebook,
    conversion: Conversion,
    work: ValueWork,
    typed: Typed<T>,
}

/// How a code becomes a number.
#[derive(Clone, Copy)]
enum Conversion {
    /// It counts steps from a first key, and all keys fit 32 bits, which vectors can convert.
    Steps([u64; 2]),
    /// By the codebook.
    Integer,
    Float32,
    Float64,
}

impl<'r, T: Copy + Default> NumberColumn<'r, T> {
    /// For rows of `side`. There is none unless `column` holds integers or floats without an
    /// exception, and its records stand in the order in which they are read.
    pub fn new(reader: &'r Reader, side: Side, column: usize) -> Result<Option<Self>> {
        use ValueType::*;
        let is_in_order = reader
            .store(side)
            .is_some_and(|store| !store.is_striped() && !store.has_column_order());
        let Some(values) = reader.packed_values(side, &[]).filter(|_| is_in_order) else {
            return Ok(None);
        };
        let book = values.catalog.codebook(values.file, column)?;
        let conversion = match values.catalog.schema.values[column].kind {
            _ if !book.book.exceptions.is_empty() => return Ok(None),
            Int8 | Int16 | Int32 | Int64 | UInt8 | UInt16 | UInt32 | UInt64 => {
                match book.even_steps() {
                    Some(steps) if has_narrow_keys(book) => Conversion::Steps(steps),
                    Some(_) => return Ok(None),
                    None => Conversion::Integer,
                }
            }
            Float32 => Conversion::Float32,
            Float64 => Conversion::Float64,
            _ => return Ok(None),
        };
        let (file, (work, typed)) = (values.file, Default::default());
        Ok(values.plain_codes(column)?.map(|codes| Self {
            file,
            codes,
            book,
            conversion,
            work,
            typed,
        }))
    }

    /// The value of each of `records`, which are of this file and side and have no filter.
    #[inline]
    pub fn read(
        &mut self,
        records: &Records,
        from_integer: impl Fn(i128) -> T,
        from_real: impl Fn(f64) -> T,
    ) -> Result<&[T]> {
        let Self { file, codes, book, conversion, work, typed } = self;
        let key = |code| book.cell(file, code).map(|cell| cell.key().unwrap_or(0));
        typed.values.clear();
        codes.read(&records.packed.work, work, |codes| {
            if let Conversion::Steps(steps) = *conversion {
                typed.count(codes, steps, |key| from_integer((key as i32).into()));
                return Ok(());
            }
            typed.look_up(codes, book.book.code_count(), |code| {
                key(code).map(|key| match conversion {
                    Conversion::Float32 => from_real(f32::from_key(key).into()),
                    Conversion::Float64 => from_real(f64::from_key(key)),
                    _ => from_integer(key),
                })
            })
        })?;
        Ok(&typed.values)
    }
}

/// For a codebook of even steps.
fn has_narrow_keys(StoredCodebook { book, .. }: &StoredCodebook) -> bool {
    let last = book.first + book.step * i128::from(book.count - 1);
    i32::try_from(book.first).and(i32::try_from(last)).is_ok()
}
