//! Each search, on made signals whose faults are known.

mod made;
mod spikes;
mod stillness;
mod values;
