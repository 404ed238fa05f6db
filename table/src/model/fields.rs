//! The runtime's structs as named values, which is how they are saved and turned into source.

use rmi_opt_runtime::internal::{Ints, Value};

/// One of the runtime's structs, as data.
#[derive(Clone, Debug)]
pub struct Layer<'a> {
    /// The struct's name.
    pub name: String,
    /// Its fields, in order.
    pub fields: Vec<(String, Value<'a>)>,
}

impl Layer<'_> {
    /// The layer with another table in the place of each of its own.
    pub fn map_tables<'b>(&self, other: impl Fn(Ints) -> Ints<'b>) -> Layer<'b> {
        let value = |value: &Value| match *value {
            Value::U8(number) => Value::U8(number),
            Value::U32(number) => Value::U32(number),
            Value::U64(number) => Value::U64(number),
            Value::F64(number) => Value::F64(number),
            Value::Ints(ints) => Value::Ints(other(ints)),
            Value::Slice(ints) => Value::Slice(other(ints)),
        };
        Layer {
            name: self.name.clone(),
            fields: self.fields.iter().map(|(name, it)| (name.clone(), value(it))).collect(),
        }
    }

    /// What it adds to the model's bytes.
    #[inline]
    pub fn bytes(&self) -> usize {
        self.fields.iter().map(|(_, value)| value.bytes()).sum()
    }
}

/// One of the runtime's structs.
pub trait Fields<'a>: Sized {
    /// The bytes of the fields that are no tables.
    const SCALAR_BYTES: usize;

    /// The struct as data.
    fn describe(&self) -> Layer<'a>;

    /// `None` unless the layer has exactly this struct's name and fields.
    fn restore(layer: &Layer<'a>) -> Option<Self>;
}

/// A type that such a struct's field can have.
pub trait Field<'a>: Copy {
    const SCALAR_BYTES: usize;
    fn to_value(self) -> Value<'a>;
    fn from_value(value: Value<'a>) -> Option<Self>;
}

macro_rules! field_types {
    ($($type:ty, $bytes:expr, $field:ident <=> ($($value:tt)*);)*) => {$(
        impl<'a> Field<'a> for $type {
            const SCALAR_BYTES: usize = $bytes;

            fn to_value(self) -> Value<'a> {
                let $field = self;
                $($value)*
            }

            fn from_value(value: Value<'a>) -> Option<Self> {
                if let $($value)* = value { Some($field) } else { None }
            }
        }
    )*};
}

field_types! {
    u8, size_of::<Self>(), number <=> (Value::U8(number));
    u32, size_of::<Self>(), number <=> (Value::U32(number));
    u64, size_of::<Self>(), number <=> (Value::U64(number));
    f64, size_of::<Self>(), number <=> (Value::F64(number));
    Ints<'a>, 0, ints <=> (Value::Ints(ints));
    &'a [u16], 0, slice <=> (Value::Slice(Ints::U16(slice)));
    &'a [u32], 0, slice <=> (Value::Slice(Ints::U32(slice)));
    &'a [u64], 0, slice <=> (Value::Slice(Ints::U64(slice)));
}

/// The scalar bytes of the field that `_field` reads.
pub const fn scalar_bytes<'a, S, F: Field<'a>>(_field: fn(S) -> F) -> usize {
    F::SCALAR_BYTES
}

/// Implements [`Fields`]. A field that is missing or misspelt is a compile error.
macro_rules! fields {
    ($name:ident $(<$life:lifetime>)? { $($field:ident),* }) => {
        impl<'a> $crate::model::Fields<'a> for rmi_opt_runtime::internal::$name $(<$life>)? {
            const SCALAR_BYTES: usize = 0 $(+ $crate::model::fields::scalar_bytes(|all: Self| all.$field))*;

            #[inline]
            fn describe(&self) -> $crate::model::Layer<'a> {
                let Self { $($field),* } = *self;
                let fields = vec![$((stringify!($field).into(), $crate::model::fields::Field::to_value($field))),*];
                $crate::model::Layer { name: stringify!($name).into(), fields }
            }

            #[cold]
            fn restore(layer: &$crate::model::Layer<'a>) -> Option<Self> {
                let (stringify!($name), [$($field),*]) = (layer.name.as_str(), &layer.fields[..]) else { return None };
                Some(Self {$(
                    $field: $crate::model::fields::Field::from_value($field.1).filter(|_| $field.0 == stringify!($field))?,
                )*})
            }
        }
    };
}
pub(super) use fields;
