//! A Parquet table with the columns `left` and `right`.

use std::io;
use std::sync::Arc;

use bigc_format::raw::NameTable;
use bigc_format::{Name, Side};
use parquet::basic::{Compression, Encoding, ZstdLevel};
use parquet::data_type::{ByteArray, ByteArrayType, Int64Type};
use parquet::errors::ParquetError;
use parquet::file::properties::WriterProperties;
use parquet::file::writer::{SerializedColumnWriter, SerializedFileWriter};
use parquet::schema::parser::parse_message_type;

use super::edges::rows_in;
use super::{Listing, Result, Stream};

const GROUP_ROWS: usize = 1 << 20;

pub fn write(graph: Listing, out: &mut Stream) -> Result<()> {
    write_groups(graph, out).map_err(|error| match error {
        // A closed pipe and a full disk must stay what they are.
        ParquetError::External(cause) if cause.is::<io::Error>() => {
            (*cause.downcast::<io::Error>().expect("the type was just checked")).into()
        }
        other => io::Error::other(other).into(),
    })
}

fn write_groups(graph: Listing, out: &mut Stream) -> parquet::errors::Result<()> {
    let mut properties =
        WriterProperties::builder().set_compression(Compression::ZSTD(ZstdLevel::default()));
    let mut fields = String::new();
    for side in Side::BOTH {
        let names = &graph.names[side];
        let (physical, logical) = match names.count().checked_sub(1).map(|last| names.get(last)) {
            Some(Name::Text(_)) => ("BINARY", "(STRING)"),
            Some(Name::Unsigned(id)) if i64::try_from(id).is_err() => ("INT64", "(UINT_64)"),
            _ => ("INT64", ""),
        };
        fields += &format!("REQUIRED {physical} {side} {logical};");
        if physical == "INT64" {
            properties = properties
                .set_column_dictionary_enabled(side.to_string().into(), false)
                .set_column_encoding(side.to_string().into(), Encoding::DELTA_BINARY_PACKED);
        }
    }
    let schema = Arc::new(parse_message_type(&format!("message edges {{ {fields} }}"))?);
    let mut file = SerializedFileWriter::new(out, schema, Arc::new(properties.build()))?;
    for start in (0..graph.lists.edges()).step_by(GROUP_ROWS) {
        let mut ends = [Vec::new(), Vec::new()];
        for (vertex, row) in rows_in(graph.lists, start..start + GROUP_ROWS) {
            ends[0].extend(row.iter().map(|_| vertex));
            ends[1].extend_from_slice(row);
        }
        let mut group = file.next_row_group()?;
        for side in Side::BOTH {
            let column = group.next_column()?.expect("the schema has a column for each side");
            write_column(column, &graph.names[side], &ends[side])?;
        }
        group.close()?;
    }
    file.close().map(drop)
}

fn write_column(
    mut column: SerializedColumnWriter,
    names: &NameTable,
    vertices: &[u32],
) -> parquet::errors::Result<()> {
    if let NameTable::Text(texts) = names {
        let values: Vec<ByteArray> = vertices.iter().map(|&v| texts.get(v).into()).collect();
        column.typed::<ByteArrayType>().write_batch(&values, None, None)?;
    } else {
        let bits = |&vertex: &u32| match names.get(vertex) {
            Name::Unsigned(id) => id as i64,
            Name::Signed(id) => id,
            _ => unreachable!("only a text table holds text"),
        };
        let values: Vec<i64> = vertices.iter().map(bits).collect();
        column.typed::<Int64Type>().write_batch(&values, None, None)?;
    }
    column.close()
}
