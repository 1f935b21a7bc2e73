//! The map from one device's clock to the common time.

use serde::{Deserialize, Serialize};

use crate::{CommonTime, DeviceTime, Span};

/// A piecewise linear map from a device's clock to the common time, with a bound on its error.
///
/// Pieces follow one another on the device's clock. On the common time there is a gap between two
/// pieces where data was lost, and an overlap where a stretch was repeated.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Vec<Vec<Knot>>", into = "Vec<Vec<Knot>>")]
pub struct ClockMap {
    pieces: Vec<ClockPiece>,
}

/// A stretch of a [`ClockMap`] with no jump in it: at least two knots, rising on both clocks.
#[derive(Debug, Clone, PartialEq)]
pub struct ClockPiece {
    knots: Vec<Knot>,
}

/// One moment on both clocks.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Knot {
    /// The moment on the device's clock.
    #[serde(rename = "device_time")]
    pub device: DeviceTime,
    /// The same moment on the common time.
    #[serde(rename = "time")]
    pub common: CommonTime,
    /// The 95% bound on the error of `common`, or `None` if there is no bound.
    pub uncertainty_s: Option<f64>,
}

/// Why some knots are not a clock map.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ClockMapError {
    /// There is no piece, or a piece has fewer than two knots.
    #[error("a clock map needs at least one piece, and two knots in each")]
    TooFewKnots,
    /// Time does not advance from one knot to the next.
    #[error("time does not advance in piece {piece} of a clock map")]
    NotRising {
        /// The index of the piece.
        piece: usize,
    },
}

impl ClockMap {
    /// A map from the knots of each piece.
    pub fn new(pieces: Vec<Vec<Knot>>) -> Result<Self, ClockMapError> {
        if pieces.is_empty() || pieces.iter().any(|knots| knots.len() < 2) {
            return Err(ClockMapError::TooFewKnots);
        }
        for (piece, knots) in pieces.iter().enumerate() {
            let rises = |k: &[Knot]| k[0].device < k[1].device && k[0].common < k[1].common;
            let before = piece.checked_sub(1).and_then(|before| pieces[before].last());
            if !knots.windows(2).all(rises) || before.is_some_and(|k| k.device > knots[0].device) {
                return Err(ClockMapError::NotRising { piece });
            }
        }
        Ok(Self { pieces: pieces.into_iter().map(|knots| ClockPiece { knots }).collect() })
    }

    /// A clock that runs at the right rate over `span`, and needs `offset_s` added.
    pub fn shifted(span: Span<DeviceTime>, offset_s: f64, uncertainty_s: Option<f64>) -> Self {
        let knot = |device: DeviceTime| Knot {
            device,
            common: CommonTime::from_nanos(device.nanos()).plus_seconds(offset_s),
            uncertainty_s,
        };
        let end = span.end.max(span.start.plus_seconds(1e-3));
        Self { pieces: vec![ClockPiece { knots: vec![knot(span.start), knot(end)] }] }
    }

    /// The pieces, in the order of the device's clock.
    pub fn pieces(&self) -> &[ClockPiece] {
        &self.pieces
    }

    /// The index of the piece that maps `time`: the last that starts at or before it, else the first.
    pub fn piece_at(&self, time: DeviceTime) -> usize {
        self.pieces.partition_point(|piece| piece.knots[0].device <= time).saturating_sub(1)
    }

    /// The common time of `time`. Beyond its ends the map goes on in a straight line.
    pub fn to_common(&self, time: DeviceTime) -> CommonTime {
        self.pieces[self.piece_at(time)].to_common(time)
    }

    /// The 95% bound on the error at `time`, in seconds; infinite if there is none.
    pub fn uncertainty_s(&self, time: DeviceTime) -> f64 {
        let piece = &self.pieces[self.piece_at(time)];
        piece.uncertainty_s(piece.to_common(time))
    }

    /// From the earliest to the latest common time that the knots cover.
    pub fn common_span(&self) -> Span<CommonTime> {
        self.pieces
            .iter()
            .map(ClockPiece::common_span)
            .fold(self.pieces[0].common_span(), Span::hull)
    }
}

impl ClockPiece {
    /// The knots, in order.
    pub fn knots(&self) -> &[Knot] {
        &self.knots
    }

    /// From the first knot to the last, on the device's clock.
    pub fn device_span(&self) -> Span<DeviceTime> {
        Span::new(self.knots[0].device, self.knots[self.knots.len() - 1].device)
    }

    /// From the first knot to the last, on the common time.
    pub fn common_span(&self) -> Span<CommonTime> {
        Span::new(self.knots[0].common, self.knots[self.knots.len() - 1].common)
    }

    /// The common time of `time`. Beyond its ends the piece goes on in a straight line.
    pub fn to_common(&self, time: DeviceTime) -> CommonTime {
        let (a, b) = self.around(|knot| knot.device <= time);
        let slope = b.common.seconds_since(a.common) / b.device.seconds_since(a.device);
        a.common.plus_seconds(time.seconds_since(a.device) * slope)
    }

    /// The device's time at `time`. Beyond its ends the piece goes on in a straight line.
    pub fn to_device(&self, time: CommonTime) -> DeviceTime {
        let (a, b) = self.around(|knot| knot.common <= time);
        let slope = b.device.seconds_since(a.device) / b.common.seconds_since(a.common);
        a.device.plus_seconds(time.seconds_since(a.common) * slope)
    }

    /// The 95% bound on the error at `time`, in seconds; infinite if a knot beside it has none.
    pub fn uncertainty_s(&self, time: CommonTime) -> f64 {
        let (a, b) = self.around(|knot| knot.common <= time);
        let (Some(from), Some(to)) = (a.uncertainty_s, b.uncertainty_s) else {
            return f64::INFINITY;
        };
        let along = time.seconds_since(a.common) / b.common.seconds_since(a.common);
        from + (to - from) * along.clamp(0.0, 1.0)
    }

    fn around(&self, is_at_or_before: impl Fn(&Knot) -> bool) -> (Knot, Knot) {
        let after = self.knots.partition_point(is_at_or_before).clamp(1, self.knots.len() - 1);
        (self.knots[after - 1], self.knots[after])
    }
}

impl TryFrom<Vec<Vec<Knot>>> for ClockMap {
    type Error = ClockMapError;

    fn try_from(pieces: Vec<Vec<Knot>>) -> Result<Self, Self::Error> {
        Self::new(pieces)
    }
}

impl From<ClockMap> for Vec<Vec<Knot>> {
    fn from(map: ClockMap) -> Self {
        map.pieces.into_iter().map(|piece| piece.knots).collect()
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    const START: f64 = 1_700_000_000.0;

    fn device(seconds: f64) -> DeviceTime {
        DeviceTime::from_seconds(START).plus_seconds(seconds)
    }

    fn knot(device_s: f64, common_s: f64, uncertainty_s: Option<f64>) -> Knot {
        let common = CommonTime::from_seconds(START).plus_seconds(common_s);
        Knot { device: device(device_s), common, uncertainty_s }
    }

    fn with_a_loss() -> ClockMap {
        ClockMap::new(vec![
            vec![knot(0.0, 10.0, Some(0.0)), knot(100.0, 110.1, Some(0.02))],
            vec![knot(100.0, 140.0, Some(0.02)), knot(200.0, 240.0, None)],
        ])
        .unwrap()
    }

    #[test]
    fn a_loss_reopens_at_the_first_knot_of_the_next_piece() {
        let common = |at| with_a_loss().to_common(device(at)).seconds() - START;
        assert!((common(50.0) - 60.05).abs() < 1e-6);
        assert!((common(100.0) - 140.0).abs() < 1e-6);
        assert!((common(-10.0) + 0.01).abs() < 1e-6);
    }

    #[test]
    fn the_bound_is_interpolated_and_infinite_beside_a_knot_without_one() {
        assert!((with_a_loss().uncertainty_s(device(50.0)) - 0.01).abs() < 1e-9);
        assert_eq!(with_a_loss().uncertainty_s(device(101.0)), f64::INFINITY);
    }

    #[test]
    fn knots_that_do_not_rise_are_refused() {
        let backwards = vec![vec![knot(0.0, 5.0, None), knot(1.0, 5.0, None)]];
        assert_eq!(ClockMap::new(backwards), Err(ClockMapError::NotRising { piece: 0 }));
        assert_eq!(ClockMap::new(vec![vec![]]), Err(ClockMapError::TooFewKnots));
        assert!(serde_json::from_str::<ClockMap>("[]").is_err());
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn a_piece_maps_there_and_back(at in -1e5..1e6f64, ppm in -1e3..1e3f64, offset in -1e8..1e8f64) {
            let end = offset + 1e4 * (1.0 + ppm * 1e-6);
            let map = ClockMap::new(vec![vec![knot(0.0, offset, None), knot(1e4, end, None)]]).unwrap();
            let back = map.pieces()[0].to_device(map.to_common(device(at)));
            prop_assert!(back.seconds_since(device(at)).abs() < 1e-8);
        }
    }
}
