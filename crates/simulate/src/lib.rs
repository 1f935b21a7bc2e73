//! Seeded studies in the vendors' formats, with known truth.
