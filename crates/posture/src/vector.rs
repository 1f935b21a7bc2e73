//! Arithmetic in three dimensions.

pub(crate) type Vector = [f64; 3];

pub(crate) fn of(row: &[f32]) -> Vector {
    std::array::from_fn(|axis| f64::from(row[axis]))
}

pub(crate) fn dot(a: Vector, b: Vector) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

pub(crate) fn length(vector: Vector) -> f64 {
    dot(vector, vector).sqrt()
}

pub(crate) fn mean(vectors: impl ExactSizeIterator<Item = Vector>) -> Vector {
    let count = vectors.len() as f64;
    vectors.fold([0.0; 3], |sum, one| std::array::from_fn(|axis| sum[axis] + one[axis] / count))
}

pub(crate) fn degrees_between(a: Vector, b: Vector) -> f64 {
    (dot(a, b) / (length(a) * length(b))).clamp(-1.0, 1.0).acos().to_degrees()
}
