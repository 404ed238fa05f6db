//! What each of Arrow's types is as a column, and each entry as a cell.

use crate::error::Fault;
use crate::keys::{Cell, DAY, Form, Moment};
use crate::options::Kind;
use crate::sheet::Declared;
use arrow_array::cast::AsArray;
use arrow_array::{Array, downcast_integer_array, types};
use arrow_schema::{DataType, Field, TimeUnit};
use rmi_opt_runtime::KeyType;

pub fn declared(field: &Field) -> Result<Declared, Fault> {
    use DataType::*;
    Ok(match if let Dictionary(_, values) = field.data_type() { values } else { field.data_type() } {
        // Its integers count periods of a length that only pandas knows.
        _ if field.extension_type_name() == Some("pandas.period") => {
            return Err(Declared::refusal(field.name(), "pandas.period"));
        }
        UInt8 | UInt16 | UInt32 => Declared::numbers(KeyType::U32),
        Int8 | Int16 | Int32 => Declared::numbers(KeyType::I32),
        UInt64 => Declared::numbers(KeyType::U64),
        Int64 | Duration(_) => Declared::numbers(KeyType::I64),
        Float16 | Float32 => Declared::numbers(KeyType::F32),
        Float64 => Declared::numbers(KeyType::F64),
        Decimal32(..) | Decimal64(..) | Decimal128(..) | Decimal256(..) | Null => Declared::TYPED,
        Boolean => Declared::BOOL,
        Date32 | Date64 | Timestamp(..) => Declared::spelt(Some(Kind::Time)),
        FixedSizeBinary(16) if binary(field) == Form::Uuid => Declared::spelt(Some(Kind::Uuid)),
        Binary | LargeBinary | BinaryView | FixedSizeBinary(_) => Declared::spelt(Some(Kind::Hex)),
        Utf8 | LargeUtf8 | Utf8View | Time32(_) | Time64(_) => Declared::spelt(None),
        other => return Err(Declared::refusal(field.name(), &other.to_string().to_lowercase())),
    })
}

/// The form of a column's bytes.
pub fn binary(field: &Field) -> Form {
    let is_uuid = || field.extension_type_name() == Some("arrow.uuid");
    if *field.data_type() == DataType::FixedSizeBinary(16) && is_uuid() { Form::Uuid } else { Form::Bytes }
}

/// An array's entry. `binary` is the form of its column's bytes, and `room` is for an entry that has to be spelt out.
pub fn cell<'a>(array: &'a dyn Array, at: usize, binary: Form, room: &'a mut String) -> Option<Cell<'a>> {
    use DataType::*;
    use TimeUnit::*;
    macro_rules! entry {
        ($type:ident) => {
            array.as_primitive::<types::$type>().value(at)
        };
        ($type:ident, $method:ident) => {
            array.as_primitive::<types::$type>().$method(at)
        };
    }
    let spelt = |form: Form, text: String, room: &'a mut String| {
        *room = text;
        Some(form.of(room.as_bytes()))
    };
    let time =
        |count: i64, nanos: i128, zone: &Option<_>| Form::Time(Moment::at(i128::from(count) * nanos, zone.is_some()));
    let date = |nanos: i128| Form::Time(Moment { days: (nanos % DAY == 0).into(), ..Moment::at(nanos, false) });
    let form = match array.data_type() {
        data_type if array.is_null(at) || data_type.is_null() => Form::Missing,
        Utf8 => return Some(Form::String.of(array.as_string::<i32>().value(at).as_bytes())),
        LargeUtf8 => return Some(Form::String.of(array.as_string::<i64>().value(at).as_bytes())),
        Utf8View => return Some(Form::String.of(array.as_string_view().value(at).as_bytes())),
        Binary => return Some(binary.of(array.as_binary::<i32>().value(at))),
        LargeBinary => return Some(binary.of(array.as_binary::<i64>().value(at))),
        BinaryView => return Some(binary.of(array.as_binary_view().value(at))),
        FixedSizeBinary(_) => return Some(binary.of(array.as_fixed_size_binary().value(at))),
        Dictionary(..) => {
            let (codes, values) = (array.as_any_dictionary().keys(), array.as_any_dictionary().values());
            return cell(values, integer(codes, at)? as usize, binary, room);
        }
        Decimal32(..) => return spelt(Form::Numeral, entry!(Decimal32Type, value_as_string), room),
        Decimal64(..) => return spelt(Form::Numeral, entry!(Decimal64Type, value_as_string), room),
        Decimal128(..) => return spelt(Form::Numeral, entry!(Decimal128Type, value_as_string), room),
        Decimal256(..) => return spelt(Form::Numeral, entry!(Decimal256Type, value_as_string), room),
        Time32(unit) | Time64(unit) => {
            let clock = match unit {
                Second => entry!(Time32SecondType, value_as_time),
                Millisecond => entry!(Time32MillisecondType, value_as_time),
                Microsecond => entry!(Time64MicrosecondType, value_as_time),
                Nanosecond => entry!(Time64NanosecondType, value_as_time),
            };
            return spelt(Form::String, format!("{:?}", clock?), room);
        }
        Boolean => Form::Bool(array.as_boolean().value(at)),
        Float16 => Form::Float(entry!(Float16Type).into()),
        Float32 => Form::Float(entry!(Float32Type).into()),
        Float64 => Form::Float(entry!(Float64Type)),
        Duration(Second) => Form::Integer(entry!(DurationSecondType).into()),
        Duration(Millisecond) => Form::Integer(entry!(DurationMillisecondType).into()),
        Duration(Microsecond) => Form::Integer(entry!(DurationMicrosecondType).into()),
        Duration(Nanosecond) => Form::Integer(entry!(DurationNanosecondType).into()),
        Date32 => date(i128::from(entry!(Date32Type)) * DAY),
        Date64 => date(i128::from(entry!(Date64Type)) * 1_000_000),
        Timestamp(Second, zone) => time(entry!(TimestampSecondType), 1_000_000_000, zone),
        Timestamp(Millisecond, zone) => time(entry!(TimestampMillisecondType), 1_000_000, zone),
        Timestamp(Microsecond, zone) => time(entry!(TimestampMicrosecondType), 1000, zone),
        Timestamp(Nanosecond, zone) => time(entry!(TimestampNanosecondType), 1, zone),
        _ => Form::Integer(integer(array, at)?),
    };
    Some(form.into())
}

fn integer(array: &dyn Array, at: usize) -> Option<i128> {
    downcast_integer_array! {
        array => Some(array.value(at).into()),
        _ => None,
    }
}
