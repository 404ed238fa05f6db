//! NumPy's arrays and scalars as plain memory. All `unsafe` use of NumPy is here.

use bytemuck::Pod;
use numpy::npyffi::{_PyArray_GET_ITEM_DATA, PY_ARRAY_API, PyArray_DatetimeDTypeMetaData, PyDataType_C_METADATA};
use numpy::prelude::*;
use numpy::{PyArrayDescr, PyArrayDyn, PyUntypedArray};
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use rmi_opt_table::SourceType;
use std::ptr::{NonNull, null_mut};

/// The entries of an array, which is kept alive meanwhile.
///
/// Python may still write to them. Any bits are a `T`, and the runtime trusts no key to keep its value.
pub struct Lent<T> {
    entries: NonNull<[T]>,
    _array: Py<PyUntypedArray>,
}

// SAFETY: it is a shared slice, and a reference that any thread may drop.
unsafe impl<T: Sync> Send for Lent<T> {}
// SAFETY: as above.
unsafe impl<T: Sync> Sync for Lent<T> {}

impl<T: Pod> Lent<T> {
    /// The array's memory. `None` unless its entries lie side by side, are aligned for a `T`, and are no objects.
    pub fn of(array: &Bound<PyUntypedArray>) -> Option<Self> {
        // SAFETY: the pointer is to a live array.
        let first = NonNull::new(unsafe { (*_PyArray_GET_ITEM_DATA(array.as_array_ptr())).data }.cast::<T>());
        let first = if array.is_empty() { NonNull::dangling() } else { first.filter(|first| first.is_aligned())? };
        let dtype = array.dtype();
        (array.is_c_contiguous() && !dtype.has_object()).then(|| Self {
            entries: NonNull::slice_from_raw_parts(first, array.len() * dtype.itemsize() / size_of::<T>()),
            _array: array.clone().unbind(),
        })
    }
}

impl<T> AsRef<[T]> for Lent<T> {
    #[inline(always)]
    fn as_ref(&self) -> &[T] {
        // SAFETY: `of` checked the layout, and NumPy neither frees nor resizes an array that has another reference.
        unsafe { self.entries.as_ref() }
    }
}

/// The type and the bits of a scalar of NumPy's, if it is a number or a time of up to eight bytes.
pub fn scalar<'py>(object: &Bound<'py, PyAny>) -> Option<(Bound<'py, PyArrayDescr>, u64)> {
    let (py, pointer, mut bits) = (object.py(), object.as_ptr(), 0u64);
    // SAFETY: the object is checked to be a scalar, its type is a new reference, and its value fits `bits`.
    unsafe {
        if PY_ARRAY_API.PyArray_CheckAnyScalarExact(py, pointer) == 0 {
            return None;
        }
        let dtype = Bound::from_owned_ptr_or_err(py, PY_ARRAY_API.PyArray_DescrFromScalar(py, pointer).cast()).ok()?;
        let dtype = dtype.cast_into_unchecked::<PyArrayDescr>();
        (b"uifmM".contains(&dtype.kind()) && dtype.itemsize() <= size_of_val(&bits)).then(|| {
            PY_ARRAY_API.PyArray_ScalarAsCtype(py, pointer, (&raw mut bits).cast());
            (dtype, bits)
        })
    }
}

/// What the reader calls a type, such as `<u8`. NumPy's own name for it takes longer than a small search.
pub fn name_of(dtype: &Bound<PyArrayDescr>) -> String {
    /// By NumPy's numbers for them.
    const UNITS: [&str; 14] = ["Y", "M", "W", "", "D", "h", "m", "s", "ms", "us", "ns", "ps", "fs", "as"];
    let (kind, order) = (char::from(dtype.kind()), if dtype.byteorder() == b'>' { '>' } else { '<' });
    match kind {
        // A record has no one type, and would pass for its bytes.
        _ if dtype.has_fields() => "record".into(),
        'U' => format!("{order}U{}", dtype.itemsize() / 4),
        'm' | 'M' => {
            // SAFETY: the metadata of these two kinds has this layout, and lives as long as the type.
            let metadata = unsafe {
                PyDataType_C_METADATA(dtype.py(), dtype.as_dtype_ptr()).cast::<PyArray_DatetimeDTypeMetaData>().as_ref()
            };
            let unit = metadata.and_then(|it| Some((it.meta.num, UNITS.get(it.meta.base as usize)?)));
            unit.map_or_else(|| format!("{order}{kind}8"), |(times, base)| format!("{order}{kind}8[{times}{base}]"))
        }
        _ => format!("{order}{kind}{}", dtype.itemsize()),
    }
}

/// NumPy's name for a type of dates, times or durations.
pub fn numpy_time(its_type: &SourceType) -> Option<String> {
    match its_type {
        SourceType::Date => Some("M8[D]".into()),
        SourceType::Time { unit, .. } => Some(format!("M8[{unit}]")),
        SourceType::Duration { unit } => Some(format!("m8[{unit}]")),
        _ => None,
    }
}

/// A new array of `numpy.intp`, which `fill` fills. With no dimensions, it is a scalar.
#[inline]
pub fn positions<'py>(
    py: Python<'py>,
    shape: &[usize],
    fill: impl FnOnce(&mut [usize]) -> PyResult<()>,
) -> PyResult<Bound<'py, PyAny>> {
    let array = PyArrayDyn::<isize>::zeros(py, shape, false);
    // SAFETY: the array is new, so nothing else can reach its memory.
    let out = bytemuck::cast_slice_mut(unsafe { array.as_slice_mut() }?);
    fill(out)?;
    if shape.is_empty() { intp(py, out[0]) } else { Ok(array.into_any()) }
}

/// A position as a `numpy.intp`, in a fraction of the time that calling that type takes.
pub fn intp(py: Python<'_>, mut position: usize) -> PyResult<Bound<'_, PyAny>> {
    static INTP: PyOnceLock<Py<PyArrayDescr>> = PyOnceLock::new();
    let dtype = INTP.get_or_init(py, || numpy::dtype::<isize>(py).unbind()).bind(py).as_dtype_ptr();
    // SAFETY: the value has the type's size and is copied, the type is only borrowed, and a number needs no base.
    unsafe {
        Bound::from_owned_ptr_or_err(py, PY_ARRAY_API.PyArray_Scalar(py, (&raw mut position).cast(), dtype, null_mut()))
    }
}
