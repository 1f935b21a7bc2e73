// Written by add_release.py from release 0.1.0. Do not edit.
use crate::*;
use instep_deflate::{Encoder};
const _: for<'this> fn(&'this mut Encoder, &[u8]) -> &'this [u8] = Encoder::encode;
const _: for<'this> fn(&'this mut Encoder, &[u8], usize) -> &'this [u8] = Encoder::encode_shuffled;
fn _Encoder_is(it: Encoder) -> impl AutoTraits + Debug + Default { it }
