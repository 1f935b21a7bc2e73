//! A spool without its samples, which gives the same spool again if those are stored elsewhere.

use instep_model::StreamInfo;
use serde::{Deserialize, Serialize};

use crate::block::{Block, BlockOutline};
use crate::run::{BlockRun, Burst};
use crate::{Part, Spool, SpoolFile, StoredRows};

/// All that cutting days needs to know of a [`Spool`], but for the times of a block that a day ends in.
#[derive(Debug, Serialize, Deserialize)]
pub struct Outline {
    parts: Vec<PartOutline>,
}

#[derive(Debug, Serialize, Deserialize)]
struct PartOutline {
    /// One for each stream.
    runs: Vec<Option<(Vec<BlockOutline>, Vec<Burst>)>>,
    is_jumbled: bool,
}

impl Spool {
    /// What [`Outline::into_spool`] makes it from again.
    #[doc(hidden)]
    pub fn outline(&self) -> Outline {
        let run =
            |run: &BlockRun| (run.blocks.iter().map(Block::outline).collect(), run.bursts.clone());
        let part = |part: &Part| PartOutline {
            runs: part.runs.iter().map(|own| own.as_ref().map(run)).collect(),
            is_jumbled: part.is_jumbled(),
        };
        Outline { parts: self.parts.iter().map(part).collect() }
    }
}

impl Outline {
    /// A spool of these `streams` that reads its samples only when they are asked for, and has no
    /// findings. `rows_of` gives those of a part and a stream. `None` if they do not fit the outline.
    pub fn into_spool(
        self,
        file: &SpoolFile,
        streams: Vec<StreamInfo>,
        mut rows_of: impl FnMut(usize, usize) -> Option<Box<dyn StoredRows>>,
    ) -> Option<Spool> {
        let (mut stored, mut parts) = (Vec::new(), Vec::new());
        for (part, PartOutline { runs: outlines, is_jumbled }) in self.parts.into_iter().enumerate()
        {
            let mut runs = vec![None; streams.len()];
            for (stream, outline) in outlines.into_iter().enumerate() {
                let Some((outlines, bursts)) = outline else { continue };
                let (channels, mut row) = (streams.get(stream)?.channels.len(), 0);
                let mut blocks = Vec::new();
                for outline in outlines {
                    let block = Block::stored(outline, channels, stored.len(), row);
                    row += block.rows;
                    blocks.push(block);
                }
                stored.push(rows_of(part, stream).filter(|rows| rows.count() == row)?);
                runs[stream] = Some(BlockRun { blocks, bursts });
            }
            parts.push(Part::new(runs, is_jumbled));
        }
        Some(Spool { file: file.with_stored_rows(stored), streams, parts, findings: Vec::new() })
    }
}
