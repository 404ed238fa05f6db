//! Files that the Apache crates write.

#![cfg(feature = "parquet")]

use arrow_array::{
    ArrayRef, BinaryArray, Int64Array, RecordBatch, StringArray, TimestampMillisecondArray, UInt64Array,
};
use arrow_schema::{DataType, Field, Schema};
use rmi_opt::internal::Options;
use rmi_opt_input::{Dataset, Error};
use rmi_opt_table::SourceType;
use std::sync::Arc;

/// The same rows as Parquet, an Arrow file and an Arrow stream, each in two batches.
fn files() -> [Vec<u8>; 3] {
    let columns: [(&str, ArrayRef); 4] = [
        ("id", Arc::new(UInt64Array::from(vec![7, (1 << 53) + 1, u64::MAX]))),
        ("when", Arc::new(TimestampMillisecondArray::from(vec![-1000, 2000, 3500]))),
        ("address", Arc::new(StringArray::from(vec!["10.0.0.1", "10.0.0.2", "10.0.1.0"]))),
        ("holes", Arc::new(Int64Array::from(vec![Some(1), None, Some(3)]))),
    ];
    let rows = RecordBatch::try_from_iter(columns).unwrap();
    let mut parquet = parquet::arrow::ArrowWriter::try_new(Vec::new(), rows.schema(), None).unwrap();
    let mut file = arrow_ipc::writer::FileWriter::try_new(Vec::new(), &rows.schema()).unwrap();
    let mut stream = arrow_ipc::writer::StreamWriter::try_new(Vec::new(), &rows.schema()).unwrap();
    for batch in [rows.slice(0, 1), rows.slice(1, 2)] {
        parquet.write(&batch).and_then(|()| parquet.flush()).unwrap();
        file.write(&batch).and(stream.write(&batch)).unwrap();
    }
    [parquet.into_inner().unwrap(), file.into_inner().unwrap(), stream.into_inner().unwrap()]
}

fn read(file: &[u8], flags: &str) -> Result<Dataset<'static>, String> {
    let options = Options::from_words(flags.split(' ')).reading;
    Dataset::parse(file, "t", &options)
        .map_err(|error| if let Error::Table(why) = error { why.into() } else { format!("{error:?}") })
}

fn keys(file: &[u8], flags: &str) -> Result<String, String> {
    read(file, flags).map(|table| [0, 1, 2].map(|position| table.keys().get(position).to_string()).join(" "))
}

#[test]
fn each_column_keeps_its_type_and_a_null_key_is_refused() {
    for file in files() {
        assert_eq!(keys(&file, "--column id").unwrap(), "7 9007199254740993 18446744073709551615");
        assert_eq!(keys(&file, "--column when --unit ms").unwrap(), "-1000 2000 3500");
        assert_eq!(keys(&file, "--column address").unwrap(), "167772161 167772162 167772416");
        assert_eq!(keys(&file, "--column when").unwrap(), "-1000 2000 3500");
        assert!(keys(&file, "--column when --unit s").unwrap_err().contains("--unit ms"));
        assert!(keys(&file, "--column holes").unwrap_err().contains("row 2"));
        let map = read(&file, "--column id --value holes").unwrap();
        assert_eq!([0, 1].map(|row| map.columns[0].codes().bits(row)), [Some(1), None]);
    }
}

#[test]
fn a_file_that_is_cut_short_is_an_error() {
    for file in files() {
        assert!(read(&file[..file.len() - 40], "--column id").is_err());
    }
}

#[test]
fn a_second_stream_is_not_passed_over() {
    assert!(read(&files()[2].repeat(2), "--column id").err().unwrap().contains("more follows"));
}

#[test]
fn what_would_lose_its_meaning_as_a_number_is_refused() {
    let months = Field::new("month", DataType::Int64, false);
    let fields = [
        Field::new("bytes", DataType::Binary, false),
        months.with_metadata([("ARROW:extension:name", "pandas.period")]),
    ];
    let columns: Vec<ArrayRef> =
        vec![Arc::new(BinaryArray::from_vec(vec![&[0, 1], &[1]])), Arc::new(Int64Array::from(vec![648, 649]))];
    let rows = RecordBatch::try_new(Arc::new(Schema::new(fields.to_vec())), columns).unwrap();
    let mut writer = arrow_ipc::writer::FileWriter::try_new(Vec::new(), &rows.schema()).unwrap();
    let file = writer.write(&rows).and_then(|()| writer.into_inner()).unwrap();
    assert!(read(&file, "--column bytes").err().unwrap().contains("several lengths"));
    assert!(read(&file, "--column month").err().unwrap().contains("column month has the type pandas.period"));
}

#[test]
fn the_schema_records_the_type_of_each_value() {
    let columns: [(&str, ArrayRef); 4] = [
        ("k", Arc::new(Int64Array::from(vec![1]))),
        ("small", Arc::new(arrow_array::Int16Array::from(vec![7]))),
        ("single", Arc::new(arrow_array::Float32Array::from(vec![0.5]))),
        ("at", Arc::new(TimestampMillisecondArray::from(vec![0]).with_timezone("+09:00"))),
    ];
    let rows = RecordBatch::try_from_iter(columns).unwrap();
    let mut writer = parquet::arrow::ArrowWriter::try_new(Vec::new(), rows.schema(), None).unwrap();
    let file = writer.write(&rows).and_then(|()| writer.into_inner()).unwrap();
    let table = read(&file, "--column k --value small --value single --value at").unwrap();
    let expected = [
        SourceType::Integer { bits: 16, signed: true },
        SourceType::Float { bits: 32 },
        SourceType::Time { unit: "ms".parse().unwrap(), zone: Some("+09:00".into()) },
    ];
    assert_eq!(Vec::from_iter(table.schema.values.iter().map(|it| it.source.clone())), expected);
}
