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

#[test]
fn a_surveyed_accelerometer_is_calibrated_and_lies_still_as_if_it_were_taken_whole() {
    let mut recipe = cleaning_recipe("acc");
    recipe.cleaning.non_wear.iter_mut().for_each(|non_wear| non_wear.min_still_s = 400.0);
    // It reads 3% high and is turned every minute, but lies still for the ten minutes before 1800 s.
    let all = samples(even(50.0, 0.0..3000.0), |time| {
        let turn = if (1200.0..1800.0).contains(&time) { 20.0 } else { (time / 60.0).floor() };
        let (up, around) = (1.0 - 2.0 * ((turn * 0.381 + 0.05) % 1.0), turn * 2.4);
        let across = (1.0 - up * up).sqrt();
        [across * around.cos(), across * around.sin(), up]
            .map(|g| 10.1 * g + 0.01 * tone(7.3, time))
    });
    let (map, grid, info) = (right_clock(0.0..3000.0, Some(0.01)), grid(0..3000), stream_of(3));
    let whole = process(&recipe, grid, &info, vec![(all.clone(), &map)]);
    assert!(whole.calibrations[0].correction.is_ok());
    assert_eq!(whole.lay_still.as_ref().map(Vec::len), Some(1));

    let read = |slice, margin_s| vec![(within(&all, device_span(&map, slice, margin_s)), &map)];
    let mut slices = Slices::new(&recipe, grid, &info);
    slices.survey(32 * 257, |slice, margin_s| Ok::<_, ()>(read(slice, margin_s))).unwrap();
    assert!(slices.margin_s() < 400.0);
    grid.slices(32 * 257).for_each(|slice| slices.add(slice, read(slice, slices.margin_s())));
    let sliced = slices.finish();
    assert_eq!((&sliced.calibrations, &sliced.lay_still), (&whole.calibrations, &whole.lay_still));
    let is_alike = |(a, b): (&f32, &f32)| (a - b).abs() < 1e-4 || (a.is_nan() && b.is_nan());
    assert!(sliced.values.iter().zip(&whole.values).all(is_alike));
}
