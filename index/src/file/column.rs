//! An index file's rows and values.

use super::field::{Field, NO_NONE};
use super::{FileError, FileReason, IndexFile};
use crate::FileKey;
use rmi_opt_runtime::internal::{KeyForm, Repr, ValueType};
use std::borrow::Borrow;
use std::fmt;
use std::marker::PhantomData;

/// What a column can be read as: an integer of up to 64 bits, a float, `bool`, `char` or `str`, or an `Option` of one.
/// An optional `str` is written `Option<&str>`.
pub trait ColumnType: Sealed {
    /// What [`Row::value`] gives: `&str` for `str`, and else the type itself.
    type Value<'a>;

    #[doc(hidden)]
    fn of_code<'a>(field: &Field<'a>, code: u64) -> Self::Value<'a>;
}

pub trait Sealed {
    const TYPE: ValueType;
    /// The bits of [`Field::holders`] that a column needs, to be read as this.
    const NEEDS: u16 = Self::TYPE.bit() | NO_NONE;
}

macro_rules! column_types {
    ($($type:ty: $name:ident),*; |$field:ident, $code:ident| -> $value:ty $read:block) => {$(
        impl Sealed for $type {
            const TYPE: ValueType = ValueType::$name;
        }

        impl ColumnType for $type {
            type Value<'a> = $value;

            #[inline(always)]
            fn of_code<'a>($field: &Field<'a>, $code: u64) -> $value $read
        }
    )*};
}

/// Only in a damaged file can a code stand for nothing here.
#[inline(always)]
fn bits(field: &Field, code: u64) -> u64 {
    field.column.decode(code).unwrap_or(0)
}

// No cast loses anything, since the type holds every value of the column.
column_types! {
    u8: U8, u16: U16, u32: U32, u64: U64, i8: I8, i16: I16, i32: I32, i64: I64, f32: F32, f64: F64;
    |field, code| -> Self {
        let bits = bits(field, code);
        match field.value_type {
            ValueType::F32 => f32::from_bits(bits as u32) as Self,
            ValueType::F64 => f64::from_bits(bits) as Self,
            ValueType::U64 => bits as Self,
            _ => bits.cast_signed() as Self,
        }
    }
}
column_types!(bool: Bool; |field, code| -> Self { bits(field, code) != 0 });
column_types!(char: Char; |field, code| -> Self { char::from_u32(bits(field, code) as u32).unwrap_or_default() });
column_types!(str: Str, &str: Str; |field, code| -> &'a str { field.string(code) });

impl<T: ColumnType> Sealed for Option<T> {
    const TYPE: ValueType = T::TYPE;
    const NEEDS: u16 = T::TYPE.bit();
}

impl<T: ColumnType> ColumnType for Option<T> {
    type Value<'a> = Option<T::Value<'a>>;

    #[inline(always)]
    fn of_code<'a>(field: &Field<'a>, code: u64) -> Self::Value<'a> {
        (code >= field.column.reserved).then(|| T::of_code(field, code))
    }
}

/// A column of an [`IndexFile`], and the type to read it as. A `Column` is `Copy`, and borrows nothing.
pub struct Column<T: ?Sized> {
    number: usize,
    mark: u64,
    read_as: PhantomData<fn(&T)>,
}

impl<T: ?Sized> Clone for Column<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T: ?Sized> Copy for Column<T> {}

impl<T: ?Sized> fmt::Debug for Column<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Column<{}>({})", std::any::type_name::<T>(), self.number)
    }
}

/// A row of an [`IndexFile`].
#[derive(Clone, Copy)]
pub struct Row<'a, K> {
    file: &'a IndexFile<K>,
    row: usize,
}

impl<'a, K: FileKey> Row<'a, K> {
    /// The row's key. A range's key is its start, or the key at which the range resumes after an inner range.
    #[inline]
    #[must_use]
    pub fn key(self) -> K {
        let key = self.file.ready().map.key(&self.file.index(), self.row);
        K::of_key(key.or_else(|| self.file.table().key_in_group(self.row)).unwrap_or(K::Key::LOWEST))
    }

    /// The row's value in a column.
    ///
    /// # Panics
    /// If the column is another file's, and this file has no column of that name that `T` can hold.
    #[inline(always)]
    #[must_use]
    #[track_caller]
    pub fn value<T: ColumnType + ?Sized>(self, column: Column<T>) -> T::Value<'a> {
        let columns = &self.file.ready().columns[..];
        let field = match columns.get(column.number) {
            Some(field) if field.mark == column.mark => field,
            _ => namesake(columns, column.mark, T::NEEDS),
        };
        T::of_code(field, field.code(self.row))
    }
}

/// The column for another file's handle.
#[cold]
#[track_caller]
fn namesake<'a>(columns: &'a [Field<'a>], mark: u64, needs: u16) -> &'a Field<'a> {
    let found = columns.iter().find(|field| (field.mark ^ mark) >> u16::BITS == 0 && field.holders & needs == needs);
    found.expect("the column is another file's, and this file has none like it; ask this file for its column()")
}

impl<K: FileKey + fmt::Debug> fmt::Debug for Row<'_, K> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Row").field("key", &self.key()).finish_non_exhaustive()
    }
}

impl<K: FileKey> IndexFile<K> {
    /// A column, by the name of its field in a module, or by its header. `T` is any type that holds all its values.
    ///
    /// # Errors
    /// If there is no such column, or `T` cannot hold one of its values. The error lists the right names and types.
    pub fn column<T: ColumnType + ?Sized>(&self, name: &str) -> Result<Column<T>, FileError> {
        let (columns, fields) = (&self.table().columns, &self.ready().columns);
        let by_header = || columns.iter().position(|column| column.name == name);
        let cause = match columns.iter().position(|column| column.field == name).or_else(by_header) {
            Some(number) if fields[number].holders & T::NEEDS == T::NEEDS => {
                return Ok(Column { number, mark: fields[number].mark, read_as: PhantomData });
            }
            Some(number) => {
                let in_rust = |value_type: &ValueType| match value_type {
                    _ if !columns[number].has_none => format!("{value_type}"),
                    ValueType::Str => "Option<&str>".into(),
                    _ => format!("Option<{value_type}>"),
                };
                let types: Vec<_> = columns[number].fits.iter().map(in_rust).collect();
                format!("{} cannot hold every value of the column {name:?}; read it as {}", T::TYPE, types.join(", "))
            }
            None if columns.is_empty() => "it has no columns of values; train it with --value".into(),
            None => {
                let all: Vec<_> =
                    columns.iter().map(|column| format!("{} ({})", column.field, column.type_name())).collect();
                format!("it has no column {name:?}; its columns are {}", all.join(", "))
            }
        };
        Err(self.naming(FileError::new(FileReason::Column, cause)))
    }

    /// The first row with this key. Among ranges, the row that covers the key.
    #[cfg_attr(not(debug_assertions), inline(always))]
    #[must_use]
    pub fn get(&self, key: K) -> Option<Row<'_, K>> {
        let map = &self.ready().map;
        let search = || self.search(key.to_key());
        self.row(if K::FORM == KeyForm::Address { map.get_with(key, search) } else { map.get(&self.index(), key) }?)
    }

    /// The searches of both families would crowd the caller's loop, which mostly needs neither.
    #[inline(never)]
    fn search(&self, key: K::Key) -> Option<usize> {
        self.ready().map.search(&self.index(), key)
    }

    /// [`get`](Self::get) of each key. The cache misses of the lookups overlap.
    ///
    /// # Panics
    /// If the slices differ in length.
    pub fn get_batch<'a>(&'a self, keys: &[K], rows: &mut [Option<Row<'a, K>>]) {
        self.ready().map.get_batch(&self.index(), keys, rows, |rows| self.prefetch(rows), |row| self.row(row));
    }

    /// [`get`](Self::get) of each key, in order, at nearly a batch's throughput. The iterator reads up to 512 keys ahead.
    #[inline]
    pub fn get_each(&self, keys: impl IntoIterator<Item: Borrow<K>>) -> impl Iterator<Item = Option<Row<'_, K>>> {
        self.ready().map.get_each::<_, _, _, K>(self.index(), keys, |rows| self.prefetch(rows), |row| self.row(row))
    }

    #[inline(always)]
    pub(super) fn row(&self, row: usize) -> Option<Row<'_, K>> {
        Some(Row { file: self, row })
    }

    /// Of a wide table, only a few columns will be read, and nothing says which.
    #[inline(always)]
    pub(super) fn prefetch(&self, rows: &[usize]) {
        const MOST: usize = 4;
        self.ready().columns.iter().take(MOST).for_each(|field| field.column.codes.prefetch(rows));
    }
}
