//! The `posture` stage: its table, its series and its section.

use std::collections::BTreeMap;
use std::path::Path;

use instep_stage::{
    Analysis, Axis, Day, ParameterError, Parameters, Plot, Section, Series, Stage, StageError,
    Table, spoken_duration,
};

use crate::tilt::FRAME_S;
use crate::{Posture, PostureSettings, Postures};

impl Parameters for PostureSettings {
    const KIND: &str = "posture";

    fn build(&mut self, _folder: &Path) -> Result<Box<dyn Stage>, ParameterError> {
        if self.trunk.is_some() && self.trunk == self.thigh {
            let message = "One device cannot be on both the trunk and the thigh.";
            return Err(ParameterError::new("thigh", message, "Name another, or remove this key."));
        }
        Ok(Box::new(self.clone()))
    }
}

impl Stage for PostureSettings {
    fn analyse(&self, day: &dyn Day) -> Result<Analysis, StageError> {
        let postures = Postures::of(day, self)?;
        let mut tilts = Series::new("tilt", "°", ["trunk", "thigh"]);
        let mut stretches: Vec<(f64, f64, Posture)> = Vec::new();
        for (start, frame) in postures.frames() {
            tilts.push(start + FRAME_S / 2.0, &frame.tilts_deg.map(|tilt| tilt as f32));
            match stretches.last_mut() {
                Some((_, end, posture)) if (*end, *posture) == (start, frame.posture) => {
                    *end += FRAME_S;
                }
                _ => stretches.push((start, start + FRAME_S, frame.posture)),
            }
        }
        let mut analysis = Analysis::new(section(self, &postures, &stretches));
        let table = Table::new("postures")
            .numbers("start", 0, stretches.iter().map(|one| one.0))
            .numbers("end", 0, stretches.iter().map(|one| one.1))
            .texts("posture", stretches.iter().map(|one| one.2.name()));
        (analysis.tables, analysis.series) = (vec![table], vec![tilts]);
        analysis.findings = postures.findings().to_vec();
        Ok(analysis)
    }
}

fn section(
    settings: &PostureSettings,
    postures: &Postures,
    stretches: &[(f64, f64, Posture)],
) -> Section {
    let mut section = Section::new("Posture");
    let Some(trunk) = postures.trunk.as_ref().filter(|_| !stretches.is_empty()) else {
        section.text("No posture could be told on this day.");
        return section;
    };
    let mut spans: BTreeMap<Posture, Vec<(f64, f64)>> = BTreeMap::new();
    for &(start, end, posture) in stretches {
        spans.entry(posture).or_default().push((start, end));
    }
    section.figures(spans.iter().map(|(posture, spans)| {
        (posture.name(), spoken_duration(spans.iter().map(|(start, end)| end - start).sum()))
    }));
    let mut plot = Plot::new("Tilt from upright", Axis::time(), Axis::new("Degrees"));
    for (posture, spans) in spans {
        plot = plot.spans(posture.name(), spans);
    }
    for (index, device) in [Some(trunk), postures.thigh.as_ref()].into_iter().flatten().enumerate()
    {
        let mut points: Vec<(f64, f64)> = Vec::new();
        for (start, frame) in postures.frames() {
            let is_gap = points.last().is_some_and(|last| last.0 < start - FRAME_S);
            points.extend(is_gap.then_some((start, f64::NAN)));
            points.push((start + FRAME_S / 2.0, frame.tilts_deg[index]));
        }
        plot = plot.line(device, points);
    }
    section.plots([plot.level("", settings.lying_deg)]);
    section.caption(match &postures.thigh {
        Some(thigh) => format!(
            "From the direction of gravity at {trunk} and {thigh}. Standing includes walking. \
             Above the dashed line, the trunk counts as lying."
        ),
        None => format!(
            "From the direction of gravity at {trunk}. Above the dashed line, it counts as lying. \
             Telling sitting from standing takes a sensor on the thigh."
        ),
    });
    section
}
