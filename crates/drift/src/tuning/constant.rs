//! A tuned constant, and how one is declared.

use std::fmt;
use std::marker::PhantomData;
use std::sync::atomic::{AtomicU64, Ordering};

/// Declares the constants of one topic, and lists them in `CONSTANTS`. Each is its meaning as a doc
/// comment, and then `NAME: type = value, origin;`.
macro_rules! tuned {
    ($($(#[doc = $meaning:literal])+ $name:ident: $type:ty = $value:literal, $origin:expr;)+) => {
        $(
            $(#[doc = $meaning])+
            #[allow(clippy::unnecessary_cast, reason = "only some values are whole numbers")]
            pub static $name: super::Tuned<$type> = {
                use super::Origin::*;
                let _has_its_type: $type = $value;
                super::Tuned::new(stringify!($name), $value as f64, concat!($($meaning),+), $origin)
            };
        )+
        pub(super) static CONSTANTS: &[&super::Constant] = &[$(&$name.constant),+];
    };
}

pub(super) const SIMULATOR: &str = "simulated days";
pub(super) const DAPHNET_LOSSES: &str = "losses put into Daphnet's recordings";
pub(super) const REAL_CLOCKS: &str = "the sessions with real clocks that the validation scores";

/// Where a value came from.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Origin {
    /// It follows from this physics, arithmetic or data sheet.
    Derived(&'static str),
    /// It was measured on this real data.
    Measured(&'static str),
    /// It was adjusted until this data came out right, so accuracy on that data flatters it.
    Fitted(&'static str),
    /// It limits the work, and was chosen for speed.
    Cost,
    /// It was chosen by judgement, and kept because it worked. No measurement of it is on record.
    Judgement,
}

impl fmt::Display for Origin {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Derived(from) => write!(formatter, "derived: {from}"),
            Self::Measured(on) => write!(formatter, "measured: {on}"),
            Self::Fitted(to) => write!(formatter, "fitted to {to}"),
            Self::Cost => formatter.write_str("chosen to limit the work"),
            Self::Judgement => formatter.write_str("judgement"),
        }
    }
}

/// A constant as the solver reads it.
#[derive(Debug)]
pub struct Tuned<T> {
    pub(super) constant: Constant,
    number: PhantomData<T>,
}

impl<T: Number> Tuned<T> {
    pub(super) const fn new(
        name: &'static str,
        shipped: f64,
        meaning: &'static str,
        origin: Origin,
    ) -> Self {
        let (meaning, bits) = (meaning.trim_ascii(), AtomicU64::new(shipped.to_bits()));
        let constant = Constant { name, shipped, meaning, origin, is_whole: T::IS_WHOLE, bits };
        Self { constant, number: PhantomData }
    }

    /// Its value. This is one load, but the compiler will not lift it out of a loop to vectorise that.
    #[inline]
    pub fn get(&self) -> T {
        T::from_f64(self.constant.value())
    }
}

/// A constant of any type, as it is listed and changed.
#[derive(Debug)]
pub struct Constant {
    /// Its name in the source.
    pub name: &'static str,
    /// The value that Instep runs with.
    pub shipped: f64,
    /// What it decides.
    pub meaning: &'static str,
    /// Where the shipped value came from.
    pub origin: Origin,
    /// Whether it counts something, so that a fraction is cut off.
    pub is_whole: bool,
    bits: AtomicU64,
}

impl Constant {
    /// The value that the solver reads now.
    #[inline]
    pub fn value(&self) -> f64 {
        f64::from_bits(self.bits.load(Ordering::Relaxed))
    }

    /// Changes it for the whole process, so no trace may be being built or solved meanwhile.
    pub fn set(&self, value: f64) {
        self.bits.store(value.to_bits(), Ordering::Relaxed);
    }
}

/// A type that a constant can have.
pub trait Number {
    /// Whether it has no fractions.
    const IS_WHOLE: bool;
    /// The conversion that `as` makes.
    fn from_f64(value: f64) -> Self;
}

macro_rules! numbers {
    ($($type:ty: $is_whole:literal),+) => {$(
        impl Number for $type {
            const IS_WHOLE: bool = $is_whole;
            #[inline]
            fn from_f64(value: f64) -> Self {
                value as Self
            }
        }
    )+};
}
numbers!(f64: false, f32: false, usize: true, i64: true);
