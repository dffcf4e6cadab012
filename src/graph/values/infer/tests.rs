use bigc_format::{Field, ValueType};

use crate::graph::values::{FieldSink, Fields, Guess, Survey};

/// The type of a column of these fields and its number of exceptions. Each field must come back.
fn typed<T: AsRef<str>>(texts: impl IntoIterator<Item = T>) -> (String, usize) {
    let fields = Fields::new(1);
    let texts = Vec::from_iter(texts);
    let mut sink = FieldSink::new(&fields);
    texts.iter().for_each(|text| sink.push(&fields, 0, text.as_ref()).unwrap());
    sink.hand_over(&fields, 0);
    let untyped = fields.into_columns().unwrap().remove(0);
    let mut survey = Survey::new(usize::MAX);
    survey.add(&untyped);
    survey.finish();
    let typing = survey.infer(Guess::Anything);
    let field = Field::new("value", typing.kind.clone());
    let column = match typing.kind {
        ValueType::Text => untyped.into_text(field, false),
        _ => typing.column(field, untyped),
    };
    let spellings = column.spellings();
    assert!(column.cells.iter().map(|&cell| spellings.get(cell)).eq(texts.iter().map(T::as_ref)));
    (column.field.kind.to_string(), column.dictionary.exceptions.len())
}

#[test]
fn short_columns_get_the_type_that_they_show() {
    for (fields, kind, exceptions) in [
        ("1|-2|3", "int64", 0),
        ("1|18446744073709551615", "uint64", 0),
        ("-1|18446744073709551615", "text", 0),
        ("007|042|100", "int64", 0),
        ("1|2|3|007|+4|NA||-0", "int64", 5),
        ("4.0|3.5|5.0", "float64", 0),
        ("4|3.5|2.55", "float64", 0),
        (".034|-.5|12.25", "float64", 0),
        ("0.5|1e-05|2.0|NaN|inf|nan", "float64", 1),
        ("1|2|-inf", "float64", 0),
        ("4,5|3,25|2", "float64", 0),
        ("1,000|2,500|12", "text", 0),
        ("1.5|1e999", "text", 0),
        ("120345|12e3456", "text", 0),
        ("1.000000000000000001|2.500000000000000007", "decimal(19, 18)", 0),
        ("true|false|NULL", "bool", 1),
        ("True|False", "bool", 2),
        ("2024-02-29|1969-12-31", "date", 0),
        ("2023-02-29|1969-12-31", "text", 0),
        ("2010-12-01 08:26:00|2010-12-01 09:00:00", "timestamp[s]", 0),
        ("2010-12-01 08:26|2010-12-01 09:00|2010-12-02", "timestamp[s]", 1),
        ("2013-01-01T10:00:00.250Z|2013-01-01T10:00:01.000Z", "timestamp[ms, UTC]", 0),
        ("2013-01-01T10:00:00+02:00|2013-07-01T10:00:00+02:00", "timestamp[s, UTC]", 0),
        ("2013-01-01T10:00:00Z|2013-07-01T10:00:00", "text", 0),
        ("NA||?", "text", 0),
        ("536365|C536379", "text", 0),
    ] {
        assert_eq!(typed(fields.split('|')), (kind.into(), exceptions), "{fields}");
    }
}

#[test]
fn the_usual_ways_to_print_floats_leave_no_exceptions() {
    let mut random = fastrand::Rng::with_seed(1);
    let values: Vec<f64> =
        (0..2000).map(|_| (random.f64() - 0.3) * 10f64.powi(random.i32(-9..6))).collect();
    let with_c_exponent = |text: String| {
        let (digits, power) = text.split_once('e').unwrap();
        format!("{digits}e{:+03}", power.parse::<i32>().unwrap())
    };
    let ways: [(&dyn Fn(f64) -> String, &str); 7] = [
        (&|value| format!("{value}"), "float64"),
        (&|value| format!("{value:E}"), "float64"),
        (&|value| format!("{:.6}", value.abs()), "float64"),
        (&|value| with_c_exponent(format!("{value:.16e}")), "float64"),
        (&|value| with_c_exponent(format!("{value:.5e}")), "float64"),
        (&|value| format!("{}", value as f32), "float32"),
        (&|value| with_c_exponent(format!("{:.8e}", value as f32)), "float32"),
    ];
    for (spell, kind) in ways {
        let (found, exceptions) = typed(values.iter().map(|&value| spell(value)));
        assert!(found == kind && exceptions < 10, "{}: {found}, {exceptions}", spell(values[0]));
    }
}

#[test]
fn a_rare_word_is_a_null_and_a_common_one_makes_text() {
    let with_words =
        |words| typed((0..1000).map(|k| if k < words { "unknown".into() } else { k.to_string() }));
    assert_eq!(with_words(10), ("int64".into(), 1));
    assert_eq!(with_words(11), ("text".into(), 0));
}
