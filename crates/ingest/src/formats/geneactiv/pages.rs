//! The pages of a GENEActiv file: a few `key:value` lines, and one line of samples.

use instep_model::{Event, Finding, names};

use super::header::{Settings, parse_rate_hz, shown_ns};
use crate::formats::common::{Batch, Damage, LocalClock};
use crate::quantity;
use crate::read::{Failure, Reading};
use crate::text::{decode, parse_number};

const PAGE_SAMPLES: usize = 300;
/// Three for each axis, and three for the light and the button.
const SAMPLE_DIGITS: usize = 12;
/// No `key:value` line of a page is as long.
const LONGEST_FIELD: usize = 80;

/// The value of each hexadecimal digit, and 0xff for any other byte.
const DIGITS: [u8; 256] = {
    let (mut digits, mut byte) = ([0xff; 256], 0);
    while byte < 256 {
        if let Some(value) = (byte as u8 as char).to_digit(16) {
            digits[byte] = value as u8;
        }
        byte += 1;
    }
    digits
};

pub(super) struct Pages {
    settings: Settings,
    clock: Option<LocalClock>,
    page: Page,
    /// A page with too few samples, and its line. Only the file's last can be trusted: in any
    /// other, digits may be lost anywhere.
    short_page: Option<(Page, Vec<u8>, u64)>,
    /// The sequence number and time of the last page that was read.
    last: Option<(Option<u64>, i64)>,
    /// Whether a page was left out since then.
    follows_damage: bool,
    count: u64,
    is_pressed: bool,
    damaged_pages: Damage,
    damaged_samples: Damage,
    repeated: Damage,
    missing: Damage,
    acc: Batch<3>,
    temp: Batch<1>,
}

/// What the lines above a page's samples have said.
#[derive(Default)]
struct Page {
    sequence: Option<u64>,
    shown_ns: Option<i64>,
    temperature: Option<f64>,
    rate_hz: Option<f64>,
}

impl Pages {
    pub(super) fn new(settings: Settings) -> Self {
        let [damaged_pages, damaged_samples, repeated, missing] = Default::default();
        Self {
            settings,
            clock: None,
            page: Page::default(),
            short_page: None,
            last: None,
            follows_damage: false,
            count: 0,
            is_pressed: false,
            damaged_pages,
            damaged_samples,
            repeated,
            missing,
            acc: Batch::new(quantity::ACC, names::GENEACTIV),
            temp: Batch::new(quantity::TEMP, names::GENEACTIV),
        }
    }

    /// Begins a new page on line `number`.
    pub(super) fn turn(&mut self, number: u64) {
        if let Some((.., line)) = self.short_page.take() {
            self.leave_out(line);
        }
        if std::mem::take(&mut self.page).shown_ns.is_some() {
            self.leave_out(number - 1);
        }
    }

    pub(super) fn take(
        &mut self,
        number: u64,
        line: &[u8],
        reading: &mut Reading,
    ) -> Result<(), Failure> {
        if line.len() <= LONGEST_FIELD && line.contains(&b':') {
            self.page.take(&decode(line));
        } else if line.len() == PAGE_SAMPLES * SAMPLE_DIGITS {
            let page = std::mem::take(&mut self.page);
            self.read(&page, line, number, reading)?;
        } else if line.len() > PAGE_SAMPLES * SAMPLE_DIGITS {
            self.page = Page::default();
            self.leave_out(number);
        } else if line.first().is_some_and(u8::is_ascii_hexdigit) && self.page.shown_ns.is_some() {
            self.short_page = Some((std::mem::take(&mut self.page), line.to_vec(), number));
        }
        Ok(())
    }

    pub(super) fn finish(mut self, reading: &mut Reading) -> Result<(), Failure> {
        let mut is_cut_off = self.page.sequence.is_some();
        if let Some((page, line, number)) = self.short_page.take() {
            self.read(&page, &line, number, reading)?;
            is_cut_off = true;
        }
        let stated = self.settings.pages.filter(|stated| *stated > self.count);
        if is_cut_off || stated.is_some() {
            let of = stated.map(|stated| format!(" of {stated}")).unwrap_or_default();
            let message = format!("It is cut off, or lacks pages: it has {}{of}.", self.count);
            let fix = "If the device still holds the recording, download it again.";
            reading.report(Finding::warning("missing_blocks", message).with_fix(fix));
        }
        for (damage, code, what) in [
            (&self.damaged_pages, "damaged_blocks", "Damaged pages were left out"),
            (&self.damaged_samples, "damaged_blocks", "Damaged samples were left out"),
            (&self.missing, "missing_blocks", "Pages are missing, which leaves a gap"),
            (&self.repeated, "repeated_blocks", "Pages that were there twice were read once"),
        ] {
            damage.by_line(code, what).into_iter().for_each(|finding| reading.report(finding));
        }
        if let Some((clock, (_, end_ns))) = self.clock.zip(self.last) {
            clock.finish(end_ns, reading);
        }
        self.acc.emit(reading)?;
        self.temp.emit(reading)
    }

    fn leave_out(&mut self, line: u64) {
        self.damaged_pages.add(1, line);
        self.count += 1;
        self.follows_damage = true;
    }

    fn read(
        &mut self,
        page: &Page,
        digits: &[u8],
        line: u64,
        reading: &mut Reading,
    ) -> Result<(), Failure> {
        let Some((start_ns, rate_hz)) = page.shown_ns.zip(page.rate_hz.or(self.settings.rate_hz))
        else {
            self.leave_out(line);
            return Ok(());
        };
        if !self.is_new(page.sequence, start_ns, line) {
            return Ok(());
        }
        let clock = match self.clock {
            Some(clock) => clock,
            None => *self.clock.insert(LocalClock::new(self.settings.offset_s, start_ns, reading)?),
        };
        let period_ns = page_seconds(rate_hz) * 1e9 / PAGE_SAMPLES as f64;
        for (index, sample) in digits.as_chunks::<SAMPLE_DIGITS>().0.iter().enumerate() {
            let time = clock.unix(start_ns.saturating_add((index as f64 * period_ns + 0.5) as i64));
            let Some((counts, is_pressed)) = decode_sample(sample) else {
                self.damaged_samples.add(1, line);
                continue;
            };
            let calibrated = |axis: usize| {
                let (factor, shift) = self.settings.calibration[axis];
                (f64::from(counts[axis]) * factor + shift) as f32
            };
            self.acc.push(time, [calibrated(0), calibrated(1), calibrated(2)]);
            if is_pressed && !self.is_pressed {
                let event = Event { time, value: None, label: String::new() };
                reading.event(names::GENEACTIV, names::TAGS, event);
            }
            self.is_pressed = is_pressed;
        }
        if let Some(celsius) = page.temperature {
            self.temp.push(clock.unix(start_ns), [celsius as f32]);
        }
        self.acc.emit_if_full(reading)?;
        self.temp.emit_if_full(reading)
    }

    /// Also counts the pages that are missing before it.
    fn is_new(&mut self, sequence: Option<u64>, start_ns: i64, line: u64) -> bool {
        let last = self.last.replace((sequence, start_ns));
        if last == self.last {
            self.repeated.add(1, line);
            return false;
        }
        let both = last.and_then(|last| last.0).zip(sequence);
        let skipped = both.map_or(0, |(last, own)| own.saturating_sub(last).saturating_sub(1));
        if !std::mem::take(&mut self.follows_damage) {
            self.missing.add(skipped, line);
        }
        self.count += 1;
        true
    }
}

impl Page {
    fn take(&mut self, line: &str) {
        let Some((key, value)) = line.split_once(':') else { return };
        let (is, value) = (|name: &str| key.trim().eq_ignore_ascii_case(name), value.trim());
        if is("sequence number") {
            self.sequence = value.parse().ok();
        } else if is("page time") {
            self.shown_ns = shown_ns(value);
        } else if is("temperature") {
            self.temperature = parse_number(value);
        } else if is("measurement frequency") {
            self.rate_hz = parse_rate_hz(value);
        }
    }
}

/// Rates are stated to one decimal: at "85.7 Hz" a page takes exactly 3.5 s, and at 66.7 Hz 4.5 s.
fn page_seconds(rate_hz: f64) -> f64 {
    let seconds = PAGE_SAMPLES as f64 / rate_hz;
    let rounded = (2.0 * seconds).round() / 2.0;
    if (PAGE_SAMPLES as f64 / rounded - rate_hz).abs() < 0.05 { rounded } else { seconds }
}

/// The counts of x, y and z, of 12 bits each, and the button. Ten bits of light lie between.
#[inline]
fn decode_sample(digits: &[u8; SAMPLE_DIGITS]) -> Option<([i16; 3], bool)> {
    let (mut bits, mut all) = (0_u64, 0);
    for digit in digits {
        let value = DIGITS[usize::from(*digit)];
        (bits, all) = (bits << 4 | u64::from(value), all | value);
    }
    let axis = |shift: u32| ((bits >> shift) as i16) << 4 >> 4;
    (all < 16).then(|| ([axis(36), axis(24), axis(12)], bits & 2 != 0))
}
