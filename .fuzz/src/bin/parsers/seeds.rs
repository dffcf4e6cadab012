//! A small valid input of every kind.

use std::io::Write;

use bigc::{ExportOptions, Format, Graph, ReadOptions};
use flate2::write::GzEncoder;

use crate::{CALLS, NEXT_ARRAY};

const TEXTS: [&str; 33] = [
    "1\t2\n1\t3\n20\t123456789\n4294967296\t18446744073709551615\n-5\t007\n",
    "# A graph\n# FromNodeId\tToNodeId\n0 1\n0  2\r\n3 4\r",
    "user,item,rating\n1,\"a, \"\"b\"\"\",4.5\n2,\"two\nlines\",3\nuser,item,rating\n3, c ,\n",
    ",user,item\n0,ana,tea\n1,bo,tea\n",
    "\"user\" \"item\"\n\"1\" \"ana\" \"tea\"\n\"2\" \"bo\" \"green tea\"\n",
    "\u{feff}sep=;\nSales report\n\nuser;item\n1;é\n2;ü\nTotal;2\n",
    "\"User-ID\";\"ISBN\"\n\"1\";\"034545104X\"\n\"2\";\"a \\\"b\\\"\"\n",
    "1::10::5::978300760\n2::10::3::978300761\n",
    "user|item\n---|---\nana|tea\n#rust|bo\n% note\n(2 rows)\n",
    "left,right\na,b\n",
    "# bigc: every line below is one verbatim edge\n# a\t \"b\"\n",
    "{\"edges\": [[1, 2]]}\n",
    "% bip unweighted\n% 3 2 2\n1 1\n1 2 1 100\n2 2\n",
    "% sym positive\n% 2 3\n1 2 1\n3 3 -1\n",
    "% asym signed\n1 2 -1\n",
    "%%MatrixMarket matrix coordinate pattern general\n% note\n2 3 2\n1 1\n2 3\n",
    "%%MatrixMarket matrix coordinate real symmetric\n3 3 2\n2 1 1.5e3\n3 3 0\n",
    "%%MatrixMarket matrix coordinate complex hermitian\n2 2 1\n2 1 1 -1\n",
    "# lists\n1: 2 3 4\n2:\n3: 4\n",
    "ana,tea,\"green tea\",,\nbo\n\ncy,milk\n",
    "1\t[2, 3]\n",
    "Id,Source,Target,Time\n5,ana,tea,2024-01-02 03:04:05+02:00\n9,bo,tea,NA\n",
    "3\n5\n2\n1 2 1\n3 5 007\n",
    "u1 p2 37.5,-122.5\nu2 p2 1.5,2.5\n",
    "1\x012\x01a b\n",
    "ana tea {'weight': 3, 'ts': 1}\nbo tea {}\n",
    ",oak,elm,ash\nowl,4,0,9\njay,0,1.5,0\n",
    "{\"u\": \"Zo\\u00eb\", \"i\": 7, \"r\": NaN}\n{\"i\": 1, \"u\": 2, \"r\": null}\n",
    "set\thttp://example.org\tA\tB\nother\tna\tA\n",
    "%%MatrixMarket matrix coordinate integer skew-symmetric\n% 3 3 1\n2 1 -4\n",
    "u,i,n,x,d\n1,2,-9223372036854775808,-0.0,1.50\n1,2,007,1E+300,NA\n3,2,,NaN,-.25\n",
    "u,i,on,day,at\na,b,true,2024-02-29,1969-12-31T23:59:59.500Z\na,c,false,,9999-12-31T00:00Z\n",
    "",
];

pub fn all() -> Vec<Vec<u8>> {
    let mut contents = Vec::from(TEXTS.map(|text| text.as_bytes().to_vec()));
    let utf16 = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let konect = TEXTS[12].as_bytes();
    contents.extend([
        utf16("\u{feff}a\té\r\n"),
        utf16("a,b\nc,d\n"),
        b"caf\xe9,tea\n\x93\xfa\x96\x7b,tea\n".to_vec(),
        words(&[1, 5, 2, 0, 4, 0, 1, 3]),
        words(&[132, 0, 2, 0, 0, 2, 0, 3, 0, 0, 1, 1]),
        gzip(konect),
        tar(konect),
        matrix("csr", &[0, 2, 3]),
        matrix("csc", &[0, 1, 2, 3]),
        matrix("coo", &[0, 0, 1]),
    ]);
    contents.extend(TEXTS.into_iter().filter_map(parquet));
    let calls = 0..CALLS.len() as u8;
    calls
        .flat_map(|call| contents.iter().map(move |bytes| [&[call], &bytes[..]].concat()))
        .collect()
}

/// A table of `text` with its values; `None` if it has none.
fn parquet(text: &str) -> Option<Vec<u8>> {
    let (mut options, mut bytes) = (ReadOptions::default(), Vec::new());
    crate::keep_values(&mut options);
    let (graph, _) = Graph::read_from(text.as_bytes(), "g", &options).ok()?;
    graph.schema()?.values.first()?;
    graph.export(&mut bytes, &ExportOptions::new(Format::Parquet)).ok()?;
    Some(bytes)
}

fn words(words: &[u32]) -> Vec<u8> {
    words.iter().flat_map(|word| word.to_le_bytes()).collect()
}

fn gzip(content: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), flate2::Compression::none());
    encoder.write_all(content).unwrap();
    encoder.finish().unwrap()
}

fn tar(content: &[u8]) -> Vec<u8> {
    let (mut archive, mut header) = (tar::Builder::new(Vec::new()), tar::Header::new_gnu());
    header.set_size(content.len() as u64);
    archive.append_data(&mut header, "g/out.g", content).unwrap();
    archive.into_inner().unwrap()
}

/// A matrix of 2 × 3 with three entries, whose first index array is `owners`.
fn matrix(layout: &str, owners: &[u32]) -> Vec<u8> {
    let array = |kind: &str, shape: &str, values: &[u8]| {
        let header = format!("{{'descr': '{kind}', 'shape': ({shape}), }}");
        [b"\x93NUMPY\x01\0", &[header.len() as u8, 0][..], header.as_bytes(), values].concat()
    };
    let integers = |values: &[u32]| array("<i4", &format!("{},", values.len()), &words(values));
    let indices = [&[2, 3], owners, &[0, 1, 1], &[1, 1, 1]].map(integers);
    [&[array("|S3", "", layout.as_bytes())], &indices[..]].concat().join(&NEXT_ARRAY)
}
