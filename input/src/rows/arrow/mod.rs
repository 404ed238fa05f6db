//! Parquet and Arrow files, through the Apache crates.

mod chunks;
mod wide;

pub use chunks::{cell, each_chunk, fill, push_chunk, push_words};

use super::frame::{PIECE_ROWS, visit};
use super::names::Names;
use super::series::Entries;
use super::{Piece, Pieces, Rows, Series, Sheet};
use crate::cell::{Form, Moment, NANOS};
use crate::error::Error;
use crate::options::Format;
use crate::source::Source;
use arrow_array::cast::AsArray;
use arrow_array::types::{TimestampNanosecondType, TimestampSecondType};
use arrow_array::{ArrayRef, RecordBatch, RecordBatchReader};
use arrow_schema::{DataType, Field, FieldRef, Fields, Schema, TimeUnit};
use parquet::arrow::arrow_reader::{ArrowReaderOptions, ParquetRecordBatchReaderBuilder};
use parquet::arrow::{ARROW_SCHEMA_META_KEY, ProjectionMask, parquet_to_arrow_schema};
use parquet::basic::{ConvertedType, Type};
use parquet::file::metadata::ParquetMetaDataReader;
use rmi_opt_table::{SourceType, Unit};
use std::collections::BTreeSet;
use std::fs::File;
use std::io::{Read, Seek, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};

type Reader = Box<dyn RecordBatchReader + Send>;
type Attempt<T> = Result<T, Box<dyn std::error::Error>>;

struct Batches<'a> {
    source: &'a Source,
    /// A copy of a source that came through a pipe, was compressed, or has to be changed.
    copy: Option<File>,
    /// The columns as they are read.
    fields: Fields,
    types: Vec<Result<SourceType, String>>,
    /// The columns of Parquet's INT96 times.
    int96: Vec<usize>,
}

pub fn open(source: &Source) -> Result<Sheet<'_>, Error> {
    let copy = source
        .held
        .as_ref()
        .map(|bytes| tempfile::tempfile().and_then(|mut file| file.write_all(bytes).map(|()| file)));
    let copy = copy.transpose().map_err(|error| Error::Folder(std::env::temp_dir(), error))?;
    let mut batches = Batches { source, copy, fields: Fields::empty(), types: Vec::new(), int96: Vec::new() };
    let format = batches.format();
    guarded(format, || batches.find_columns())?;
    let (names, types) = (batches.fields.iter().map(|field| field.name().clone()).collect(), batches.types.clone());
    Ok(Sheet::new(batches, Names::new(names), types, format.into()))
}

/// The readers panic on some damaged files.
fn guarded<T>(format: &str, work: impl FnOnce() -> Attempt<T>) -> Result<T, Error> {
    let done = catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|_| Err("its reader gave up".into()));
    done.map_err(|why| match why.downcast::<wide::NoCopy>() {
        Ok(failed) => Error::Folder(std::env::temp_dir(), failed.0),
        Err(why) => format!("cannot read it as {format} ({why}); if it is damaged or truncated, fetch it again").into(),
    })
}

impl Batches<'_> {
    fn format(&self) -> &'static str {
        if self.source.format == Some(Format::Parquet) { "Parquet" } else { "Arrow" }
    }

    fn file(&self) -> Attempt<File> {
        let mut file = match (&self.copy, &self.source.file) {
            (None, Some(file)) => file.rewound()?,
            (copy, _) => copy.as_ref().ok_or("it has no file")?.try_clone()?,
        };
        Ok(file.rewind().map(|()| file)?)
    }

    fn find_columns(&mut self) -> Attempt<()> {
        let mut enums = Vec::new();
        let wide = if self.source.format == Some(Format::Arrow) {
            let (copy, wide) = wide::narrow_file(self.file()?)?;
            self.copy = copy.or(self.copy.take());
            self.fields = self.arrow(None)?.0.schema().fields().clone();
            wide
        } else {
            let metadata = ParquetMetaDataReader::new().parse_and_finish(&self.file()?)?;
            let (stored, mut pairs) =
                (metadata.file_metadata().schema_descr(), metadata.file_metadata().key_value_metadata().cloned());
            let embedded = pairs.iter_mut().flatten().find(|pair| pair.key == ARROW_SCHEMA_META_KEY);
            let wide = embedded.and_then(|pair| pair.value.as_mut()).map_or(Ok(Vec::new()), wide::narrow_embedded)?;
            self.fields = parquet_to_arrow_schema(stored, pairs.as_ref())?.fields;
            for (column, field) in stored.root_schema().get_fields().iter().enumerate().filter(|it| it.1.is_primitive())
            {
                self.int96.extend((field.get_physical_type() == Type::INT96).then_some(column));
                enums.extend((field.get_basic_info().converted_type() == ConvertedType::ENUM).then_some(column));
            }
            wide
        };
        self.types = self.fields.iter().map(|field| chunks::source_type(field)).collect();
        let mut retype = |columns: &[usize], its_type: Result<SourceType, String>| {
            for &column in columns {
                self.types[column] = self.types[column].clone().and(its_type.clone());
            }
        };
        retype(&enums, Ok(SourceType::Text));
        retype(&wide, Err("int128".into()));
        // INT96 has no unit. Its writers count microseconds, which also reach every year.
        retype(&self.int96, Ok(SourceType::Time { unit: Unit::MICROS, zone: None }));
        Ok(())
    }

    /// Batches of these columns, or of all. A stream has no footer, and comes with its file.
    fn arrow(&self, columns: Option<Vec<usize>>) -> Attempt<(Reader, Option<File>)> {
        let (mut file, mut start) = (self.file()?, [0; 6]);
        file.read_exact(&mut start).and_then(|()| file.rewind())?;
        Ok(match &start {
            b"ARROW1" => (Box::new(arrow_ipc::reader::FileReader::try_new(file, columns)?), None),
            _ => (Box::new(arrow_ipc::reader::StreamReader::try_new(file.try_clone()?, columns)?), Some(file)),
        })
    }

    /// Batches of these columns. With `in_seconds`, they are INT96 times, and are read in seconds.
    fn parquet(&self, columns: &[usize], in_seconds: bool) -> Attempt<Reader> {
        let retyped = |(column, field): (usize, &FieldRef)| {
            Field::clone(field).with_data_type(match field.data_type() {
                _ if in_seconds && columns.contains(&column) => DataType::Timestamp(TimeUnit::Second, None),
                // Each row group has a dictionary of its own, and together they may outgrow the type of the codes.
                DataType::Dictionary(_, values) => *values.clone(),
                other => other.clone(),
            })
        };
        let schema = Schema::new(Fields::from_iter(self.fields.iter().enumerate().map(retyped)));
        let builder = ParquetRecordBatchReaderBuilder::try_new_with_options(
            self.file()?,
            ArrowReaderOptions::new().with_schema(schema.into()),
        )?;
        let mask = ProjectionMask::roots(builder.parquet_schema(), columns.iter().copied());
        Ok(Box::new(builder.with_projection(mask).with_batch_size(PIECE_ROWS).build()?))
    }

    /// A column of a batch. INT96 times come with their `seconds`, since their nanoseconds wrap round in 2262.
    fn series(&self, column: usize, array: &ArrayRef, seconds: Option<&ArrayRef>) -> Series<'static> {
        let Some(seconds) = seconds else {
            return Series::new(Entries::Arrow(vec![(0, array.clone())]), self.types[column].clone());
        };
        let unwrapped = |(nanos, whole): (Option<i64>, &i64)| {
            let whole = i128::from(*whole) * NANOS;
            let moment = nanos.map(|nanos| Moment::at(whole + i128::from(nanos.wrapping_sub(whole as i64)), None));
            moment.map_or(Form::Missing, Form::Time).into()
        };
        let nanos = array.as_primitive::<TimestampNanosecondType>().iter();
        let cells = nanos.zip(seconds.as_primitive::<TimestampSecondType>().values()).map(unwrapped).collect();
        Series::new(Entries::Cells(cells), self.types[column].clone())
    }
}

impl Rows for Batches<'_> {
    fn pieces<'a>(&'a self, wanted: &'a [usize]) -> Result<Pieces<'a>, Error> {
        let (columns, format) = (Vec::from_iter(BTreeSet::from_iter(wanted.iter().copied())), self.format());
        let int96 = Vec::from_iter(columns.iter().copied().filter(|column| self.int96.contains(column)));
        let (mut reader, mut stream) = guarded(format, || match self.source.format {
            Some(Format::Arrow) => self.arrow(Some(columns.clone())),
            _ => Ok((self.parquet(&columns, false)?, None)),
        })?;
        let mut seconds = (!int96.is_empty()).then(|| guarded(format, || self.parquet(&int96, true))).transpose()?;
        let (mut first, mut rest) = (0, None::<RecordBatch>);
        let mut next = move || -> Attempt<Option<Piece<'a>>> {
            let Some(batch) = rest.take().map(Ok).or_else(|| reader.next()).transpose()? else {
                let more = stream.take().map_or(Ok(0), |mut file| file.read(&mut [0]))?;
                return if more == 0 {
                    Ok(None)
                } else {
                    Err("more follows the end of its stream; give each its own file".into())
                };
            };
            let (len, start) = (batch.num_rows().min(PIECE_ROWS), first);
            rest = (len < batch.num_rows()).then(|| batch.slice(len, batch.num_rows() - len));
            let seconds = seconds.as_mut().and_then(Iterator::next).transpose()?;
            let of_column = |&column: &usize| {
                let seconds =
                    seconds.as_ref().zip(int96.binary_search(&column).ok()).map(|(batch, at)| batch.column(at));
                self.series(column, batch.column(columns.partition_point(|&other| other < column)), seconds)
            };
            let series = Vec::from_iter(wanted.iter().map(of_column));
            first += len;
            Ok(Some(Box::new(move |sink| visit(&Vec::from_iter(&series), 0..len, start, sink))))
        };
        let mut has_failed = false;
        Ok(Box::new(std::iter::from_fn(move || {
            (!has_failed).then(|| guarded(format, &mut next).inspect_err(|_| has_failed = true))?.transpose()
        })))
    }
}
