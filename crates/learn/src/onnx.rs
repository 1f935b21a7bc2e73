//! Runs somebody's ONNX model, with RTen.

use std::path::Path;

use anyhow::{Context, Result, anyhow, bail};
use rten::{DataType, Dimension, NodeId, Value, ValueType};

pub(crate) struct Onnx {
    model: rten::Model,
    input: NodeId,
    output: NodeId,
    /// The shape of its input; `None` for a size that is free.
    pub(crate) shape: Vec<Option<usize>>,
}

impl Onnx {
    /// It must have one input of floats. Its first output of floats is the one that is used.
    pub(crate) fn load(path: &Path) -> Result<Self> {
        let model = rten::Model::load_file(path)
            .map_err(|error| anyhow!("It cannot be loaded as an ONNX model: {error}."))?;
        let holds_floats = |id: &NodeId| {
            let kind = model.node_info(*id).and_then(|node| node.dtype());
            kind.is_none_or(|kind| kind == ValueType::Tensor(DataType::Float))
        };
        let input = match *model.input_ids() {
            [input] if holds_floats(&input) => input,
            [_] => bail!("Its input is not of floats. Export it for float32."),
            ref all => {
                bail!("It has {} inputs. Export it with one, which holds every channel.", all.len())
            }
        };
        let output = model.output_ids().iter().copied().find(holds_floats);
        let size = |axis| if let Dimension::Fixed(size) = axis { Some(size) } else { None };
        let shape = model.input_shape(0).context("Its input has no shape. Export it with one.")?;
        let shape = shape.into_iter().map(size).collect();
        Ok(Self { input, output: output.context("It has no output of floats.")?, shape, model })
    }

    pub(crate) fn run(&self, shape: &[usize], values: Vec<f32>) -> Result<Vec<f32>> {
        let input = vec![(self.input, Value::from_shape(shape, values)?.into())];
        let outputs = self.model.run_n(input, [self.output], None);
        let [output] =
            outputs.map_err(|error| anyhow!("It failed on an input of {shape:?}: {error}."))?;
        Ok(output.into_tensor::<f32>().context("Its output is not of floats.")?.into_data())
    }
}
