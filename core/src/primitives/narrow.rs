// The arithmetic of `integers.rs` for words of up to 32 bits. `words64.rs` has its own.

#[inline]
pub fn add(a: Vector, b: Vector) -> Vector {
    a.wrapping_add(b)
}

#[inline]
pub fn multiply(a: Vector, b: Vector) -> Vector {
    low(a) * low(b)
}

#[inline]
pub fn dot_u(sum: Vector, a: Vector, b: Vector) -> Vector {
    add(sum, multiply(a, b))
}

#[inline]
pub fn dot_i(sum: Vector, a: Vector, b: Vector) -> Vector {
    let extend = |value: Vector| value as Word as Signed as Vector;
    sum.wrapping_add(extend(a).wrapping_mul(extend(b)))
}
