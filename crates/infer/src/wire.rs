//! What the stage and `instep-learn serve` say to each other over pipes.
//!
//! A message is a line of JSON, a line with a count, and that many floats. The server begins with a
//! [`Description`]. It then answers each batch, whose JSON is its shape, with the model's outputs.
//! Both come from one release, so this is no stable interface.

use std::io::{self, BufRead, Read, Write};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::Feed;

/// Far more than any batch holds.
const MOST_VALUES: usize = 1 << 28;
const MOST_LINE_BYTES: u64 = 1 << 20;

/// The JSON of each of the server's messages. An error is whole sentences.
pub type Answer<T> = Result<T, String>;

/// What a model says of itself.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Description {
    /// The shape of its input, with the batch first; `None` for a size that is free.
    pub shape: Vec<Option<usize>>,
    /// For one of Instep's own: what it must be given, and its classes.
    pub own: Option<(Feed, Vec<String>)>,
}

/// Writes one message.
pub fn send(to: &mut impl Write, head: &impl Serialize, values: &[f32]) -> io::Result<()> {
    let mut message = format!("{}\n{}\n", serde_json::to_string(head)?, values.len()).into_bytes();
    message.extend(values.iter().flat_map(|value| value.to_le_bytes()));
    to.write_all(&message)?;
    to.flush()
}

/// Reads one message, or `None` if the other side has gone.
pub fn receive<T: DeserializeOwned>(from: &mut impl BufRead) -> io::Result<Option<(T, Vec<f32>)>> {
    let mut lines = [String::new(), String::new()];
    for line in &mut lines {
        if from.take(MOST_LINE_BYTES).read_line(line)? == 0 {
            return Ok(None);
        }
    }
    let count: usize = serde_json::from_str(&lines[1])?;
    if count > MOST_VALUES {
        return Err(io::Error::other(format!("{count} values are too many for one batch")));
    }
    let mut bytes = vec![0; 4 * count];
    from.read_exact(&mut bytes)?;
    let values = bytes.as_chunks().0.iter().copied().map(f32::from_le_bytes).collect();
    Ok(Some((serde_json::from_str(&lines[0])?, values)))
}
