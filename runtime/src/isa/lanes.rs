//! What an instruction set counts.

/// The unit that every instruction set counts in: one AVX-512 register.
pub const BLOCK_BYTES: usize = 64;

/// How the bits of a [`Lane`] compare.
#[derive(Clone, Copy, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Order {
    Unsigned,
    Signed,
    Float,
}

/// What can be counted. Its trait cannot be named outside rmi-opt, which seals [`Key`](crate::Key).
pub trait Lane: Copy {
    /// Which vector comparison agrees with [`Lane::below`].
    const ORDER: Order;
    /// The lanes in a block.
    const PER_BLOCK: usize = BLOCK_BYTES / size_of::<Self>();

    /// The lanes at the start of a block that hold something else, and are not counted.
    const SKIPPED: usize = 0;

    /// The bits to fill a vector with.
    fn bits(self) -> u64;
    /// Whether this stored value is less than the query.
    fn below(self, query: Self) -> bool;
}

/// A 16-bit lane of a block that starts with a header of up to 16 such words. Such blocks are counted one at a time.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct Half<const HEADER: usize = 4>(pub u16);

impl<const HEADER: usize> Lane for Half<HEADER> {
    const ORDER: Order = Order::Unsigned;
    const SKIPPED: usize = HEADER;

    #[inline(always)]
    fn bits(self) -> u64 {
        self.0.into()
    }

    #[inline(always)]
    fn below(self, query: Self) -> bool {
        self.0 < query.0
    }
}
