//! Column names, which are users' text, in C and in docs.

/// What C, C++ or their usual headers reserve, and Rust does not.
const RESERVED: &str = "alignas alignof and and_eq asm assert auto bitand bitor bool case catch char class compl concept \
    const_cast consteval constexpr constinit decltype default delete double dynamic_cast errno explicit export float friend \
    goto inline int linux long mutable namespace new noexcept not not_eq nullptr operator or or_eq private protected \
    public register reinterpret_cast requires restrict short signed sizeof static_assert static_cast stderr stdin stdout \
    switch template this thread_local throw typedef typeid typename union unix unsigned using void volatile xor xor_eq";

/// Whether C or C++ would take a field's name for something else.
pub fn is_reserved_in_c(name: &str) -> bool {
    RESERVED.split(' ').any(|word| word == name) || name.ends_with("_t") || name.starts_with("co_")
}

/// Whether a name is a macro only with some header or target, so that other programs may use it as a field.
pub fn may_be_macro(name: &str) -> bool {
    ["complex", "imaginary", "noreturn", "math_errhandling", "i386"].contains(&name)
        || ["sa_", "si_", "sigev_"].iter().any(|prefix| name.starts_with(prefix))
}

/// A column, for docs. Its name can end no comment, and start no link or test.
pub fn described(name: &str) -> String {
    let plain = |c: char| if c.is_alphanumeric() || " _-.,:;()%$#+=".contains(c) { c } else { '?' };
    format!("the column `{}`", name.chars().map(plain).collect::<String>())
}
