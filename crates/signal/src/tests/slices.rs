//! A stream that is taken in slices.

use super::*;

fn within(all: &Samples, span: Option<Span<DeviceTime>>) -> Samples {
    let mut some = Samples::with_capacity(all.channels(), 0);
    let rows = all.rows().filter(|(time, _)| span.is_some_and(|span| span.contains(*time)));
    rows.for_each(|(time, row)| some.push(time, row));
    some
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), cases: 24, ..Default::default() })]

    #[test]
    fn slices_give_what_the_whole_does(
        slice_s in 40..300_usize,
        (gap_at, gap_s) in (0.0..500.0, 0.0..90.0_f64),
        jump_s in -30.0..100.0_f64,
        impossible_at in 0..25_000_u32,
    ) {
        let low_pass = Design::new(Family::Butterworth, 2, Band::LowPass { cutoff_hz: 15.0 }).unwrap();
        let recipe = Recipe { native: vec![FilterStep::new(low_pass)], ..cleaning_recipe("pressure") };
        let pressures = |level: f64, times: Range<f64>| {
            let times = even(50.0, times).filter(|time| !(gap_at..gap_at + gap_s).contains(time));
            samples(times, move |time| {
                let fault = if (time * 50.0).round() as u32 == impossible_at { 1000.0 } else { 0.0 };
                [level + tone(0.9, time), fault, tone(7.0, time), 0.0]
            })
        };
        let later = [(250.0, 250.0 + jump_s, Some(0.02)), (500.0, 500.05 + jump_s, Some(0.02))];
        let earlier = [(0.0, 0.0, Some(0.01)), (250.0, 250.0, Some(0.01))];
        let (own, other) = (map(&[&earlier, &later]), right_clock(450.0..640.0, Some(0.5)));
        let parts = [(pressures(5.0, 0.0..500.0), &own), (pressures(9.0, 450.0..640.0), &other)];
        let (grid, info) = (grid(0..650), stream_of(4));
        let whole = process(&recipe, grid, &info, parts.to_vec());

        let mut slices = Slices::new(&recipe, grid, &info);
        for slice in grid.slices(32 * slice_s) {
            let span = |map| device_span(map, slice, recipe.margin_s());
            slices.add(slice, parts.iter().map(|(all, map)| (within(all, span(map)), *map)).collect());
        }
        let sliced = slices.finish();
        let is_alike = |(a, b): (&f32, &f32)| (a - b).abs() < 1e-4 || (a.is_nan() && b.is_nan());
        prop_assert!(sliced.values.iter().zip(&whole.values).all(is_alike));
        prop_assert!(sliced.flags == whole.flags);
        prop_assert_eq!(sliced.cleaned_samples, whole.cleaned_samples);
        prop_assert_eq!((sliced.findings, sliced.filters), (whole.findings, whole.filters));
    }
}
