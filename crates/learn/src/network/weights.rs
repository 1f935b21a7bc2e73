//! Arrays by name, and the safetensors files that hold them.

use std::collections::{BTreeMap, HashMap};

use anyhow::{Result, anyhow, bail, ensure};
use half::{bf16, f16};
use safetensors::tensor::TensorView;
use safetensors::{Dtype, SafeTensors};

use super::Network;

/// The key of our own JSON among a file's metadata.
const NOTE_KEY: &str = "instep";

#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Weights(BTreeMap<String, Array>);

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Array {
    pub(crate) shape: Vec<usize>,
    pub(crate) values: Vec<f32>,
}

impl Weights {
    /// The arrays of floats in a safetensors `file`, and our note in it if it has one.
    pub(crate) fn read(file: &[u8]) -> Result<(Self, Option<String>)> {
        let unlike = |error| anyhow!("It is not a whole safetensors file: {error}.");
        let mut weights = Self::default();
        for (name, view) in SafeTensors::deserialize(file).map_err(unlike)?.iter() {
            let values = match view.dtype() {
                Dtype::F32 => floats(view.data(), f32::from_le_bytes),
                Dtype::F64 => floats(view.data(), |bytes| f64::from_le_bytes(bytes) as f32),
                Dtype::F16 => floats(view.data(), |bytes| f16::from_le_bytes(bytes).to_f32()),
                Dtype::BF16 => floats(view.data(), |bytes| bf16::from_le_bytes(bytes).to_f32()),
                _ => continue,
            };
            ensure!(values.iter().all(|v| v.is_finite()), "Its {name} is not all numbers.");
            weights.insert(name, Array { shape: view.shape().to_vec(), values });
        }
        let (_, header) = SafeTensors::read_metadata(file).map_err(unlike)?;
        Ok((weights, header.metadata().as_ref().and_then(|notes| notes.get(NOTE_KEY).cloned())))
    }

    pub(crate) fn to_file(&self, note: String) -> Result<Vec<u8>> {
        let bytes = |array: &Array| array.values.iter().flat_map(|v| v.to_le_bytes()).collect();
        let all: Vec<Vec<u8>> = self.0.values().map(bytes).collect();
        let mut views = Vec::new();
        for ((name, array), bytes) in self.0.iter().zip(&all) {
            views.push((name, TensorView::new(Dtype::F32, array.shape.clone(), bytes)?));
        }
        Ok(safetensors::serialize(views, Some(HashMap::from([(NOTE_KEY.to_owned(), note)])))?)
    }

    /// Replaces each array by its namesake in `given`. For a new task, the head of `fresh_head`
    /// stays as it is.
    pub(crate) fn take_from(&mut self, given: &Self, fresh_head: Option<Network>) -> Result<()> {
        let is_kept = |name: &str| fresh_head.is_some_and(|one| name.starts_with(one.head()));
        for (name, own) in self.0.iter_mut().filter(|(name, _)| !is_kept(name)) {
            // DenseNet's published files are from when a layer's number came after a dot.
            let older =
                ["norm1", "norm2", "conv1", "conv2"].iter().fold(name.clone(), |name, part| {
                    name.replace(part, &format!("{}.{}", &part[..4], &part[4..]))
                });
            match given.get(name).or_else(|| given.get(&older)) {
                Some(array) if array.shape == own.shape => own.clone_from(array),
                Some(array) => bail!("Its {name} is {:?}, and not {:?}.", array.shape, own.shape),
                None => bail!("It has no array of floats called {name}."),
            }
        }
        Ok(())
    }

    /// How many numbers are learnt.
    pub(crate) fn parameters(&self) -> usize {
        let learnt = self.iter().filter(|(name, _)| !name.contains(".running_"));
        learnt.map(|(_, array)| array.values.len()).sum()
    }

    pub(crate) fn get(&self, name: &str) -> Option<&Array> {
        self.0.get(name)
    }

    pub(crate) fn insert(&mut self, name: impl Into<String>, array: Array) {
        self.0.insert(name.into(), array);
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = (&String, &Array)> {
        self.0.iter()
    }

    /// Empty if there is no such array.
    pub(crate) fn values_mut(&mut self, name: &str) -> &mut [f32] {
        self.0.get_mut(name).map_or(&mut [], |array| &mut array.values)
    }

    /// The same arrays, full of zeros.
    pub(crate) fn zeroed(&self) -> Self {
        let mut zeroed = self.clone();
        zeroed.0.values_mut().for_each(|array| array.values.fill(0.0));
        zeroed
    }
}

fn floats<const N: usize>(bytes: &[u8], float: impl Fn([u8; N]) -> f32) -> Vec<f32> {
    bytes.as_chunks().0.iter().copied().map(float).collect()
}
