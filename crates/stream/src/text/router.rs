//! Takes rows of cells to an engine: each stream to its port, and each time to nanoseconds.

use std::sync::Arc;

use chrono::TimeZone;
use chrono_tz::Tz;
use instep_ingest::cells::DateAndTime;
use instep_model::units::RADIANS_PER_DEGREE;
use instep_model::{Finding, names as stream_names};

use super::cell::{Cell, Stamp};
use super::layout::{Layout, read_values};
use super::names::{self, Group, Sensor};
use super::{TextOptions, TimeUnit};
use crate::port::{Port, Quantity};
use crate::{Engine, Listener};

const MOST_STREAMS: usize = 64;

/// The unit of the times is told from this many steps of one stream, or this many rows of all.
const SURVEYED_STEPS: usize = 16;
const MOST_SURVEYED_ROWS: usize = 512;

pub(super) struct Router<'a> {
    pub(super) engine: Engine<'a>,
    options: TextOptions,
    routes: Vec<Route>,
    /// The last line's layout, device and stream.
    recent: Option<(Arc<Layout>, [String; 2])>,
    /// The route of each of its groups.
    recent_routes: Vec<Option<usize>>,
    time_unit: Option<TimeUnit>,
    /// The rows that wait for the unit of their time, in the order read.
    surveyed: Vec<Surveyed>,
    has_told_of_zone: bool,
    row: Vec<f32>,
}

struct Route {
    key: (String, Quantity, usize),
    port: Port,
    rows: u64,
}

struct Surveyed {
    route: usize,
    time: f64,
    time_text: String,
    row: Vec<f32>,
}

impl<'a> Router<'a> {
    pub(super) fn new(engine: Engine<'a>, options: TextOptions) -> Self {
        Self {
            engine,
            time_unit: options.time_unit,
            options,
            routes: Vec::new(),
            recent: None,
            recent_routes: Vec::new(),
            surveyed: Vec::new(),
            has_told_of_zone: false,
            row: Vec::new(),
        }
    }

    /// Takes one line's `cells`, or says why they give no sample.
    pub(super) fn take(
        &mut self,
        layout: &Arc<Layout>,
        cells: &[Cell<'_>],
        listener: &mut dyn Listener,
    ) -> Result<(), String> {
        let stamp = layout.stamp(cells)?;
        if stamp == Stamp::Counted && self.options.rate_hz.is_none() {
            return Err("It has no time. Add one, or give --rate.".to_owned());
        }
        self.time_unit = self.time_unit.or(layout.time.and_then(|(_, unit)| unit));
        self.find_routes(layout, cells);
        let (mut row, mut outcome) = (std::mem::take(&mut self.row), Err("It has no values."));
        for (at, (_, columns)) in layout.groups.iter().enumerate() {
            let Some(route) = self.recent_routes[at] else {
                outcome = outcome.map_err(|_| "Its stream is one too many.");
                continue;
            };
            let read = read_values(cells, columns, &mut row);
            // In a wide table, a slower stream's cells are empty on most lines.
            if read.is_ok() && (layout.groups.len() == 1 || !row.iter().all(|value| value.is_nan()))
            {
                self.pass_on(route, &stamp, &row, listener);
                outcome = Ok(());
            } else if read.is_err() && stamp == Stamp::Counted && self.routes[route].rows > 0 {
                // A garbled line stood for a sample, and the later ones keep their times.
                self.routes[route].rows += 1;
            }
            read?;
        }
        self.row = row;
        outcome.map_err(str::to_owned)
    }

    /// Passes on all that is held.
    pub(super) fn flush(&mut self, listener: &mut dyn Listener) {
        self.end_survey(listener);
        for route in &mut self.routes {
            route.port.flush(&mut self.engine, listener);
        }
    }

    fn find_routes(&mut self, layout: &Arc<Layout>, cells: &[Cell<'_>]) {
        let text = |column: Option<usize>| cells.get(column?).map(Cell::text);
        let said = [layout.device, layout.stream].map(|column| text(column).unwrap_or_default());
        if self
            .recent
            .as_ref()
            .is_some_and(|(known, names)| Arc::ptr_eq(known, layout) && *names == said)
        {
            return;
        }
        let route = |(group, columns): &(Group, Vec<usize>)| {
            let devices =
                [names::device(&said[0]), group.device.clone(), self.options.device.clone()];
            let device = devices.into_iter().find(|name| !name.is_empty()).unwrap_or_default();
            let key =
                (device, quantity(group, &said[1], columns.len(), &self.options), columns.len());
            self.routes.iter().position(|route| route.key == key).or_else(|| {
                (self.routes.len() < MOST_STREAMS).then(|| {
                    let port = Port::new(&key.0, key.1.clone());
                    self.routes.push(Route { key, port, rows: 0 });
                    self.routes.len() - 1
                })
            })
        };
        self.recent_routes = layout.groups.iter().map(route).collect();
        self.recent = Some((Arc::clone(layout), said.map(String::from)));
    }

    fn pass_on(
        &mut self,
        route: usize,
        stamp: &Stamp<'_>,
        row: &[f32],
        listener: &mut dyn Listener,
    ) {
        let time_ns = match (stamp, self.time_unit) {
            (Stamp::Number { rounded, text }, Some(unit)) => unit.to_nanos(text, *rounded),
            (Stamp::Number { rounded, text }, None) => {
                let (time, time_text, row) = (*rounded, text.to_string(), row.to_vec());
                return self.survey(Surveyed { route, time, time_text, row }, listener);
            }
            (Stamp::Dated(DateAndTime::Unix { nanos }), _) => *nanos,
            (Stamp::Dated(DateAndTime::Local(local)), _) => {
                if self.options.timezone.is_none()
                    && !std::mem::replace(&mut self.has_told_of_zone, true)
                {
                    let note = Finding::note(
                        "timezone_assumed",
                        "The times have no zone, and are taken as UTC.",
                    );
                    listener.problem(note.with_fix("If they are not, give --timezone."));
                }
                let time = self.options.timezone.unwrap_or(Tz::UTC).from_local_datetime(local);
                time.earliest().and_then(|time| time.timestamp_nanos_opt()).unwrap_or(i64::MAX)
            }
            (Stamp::Counted, _) => {
                let rows = &mut self.routes[route].rows;
                *rows += 1;
                ((*rows - 1) as f64 / self.options.rate_hz.unwrap_or(1.0) * 1e9).round() as i64
            }
        };
        self.routes[route].port.push(time_ns, row, &mut self.engine, listener);
    }

    fn survey(&mut self, row: Surveyed, listener: &mut dyn Listener) {
        let route = row.route;
        self.surveyed.push(row);
        let steps = self.surveyed_times(route).windows(2).filter(|pair| pair[1] > pair[0]).count();
        if steps >= SURVEYED_STEPS || self.surveyed.len() >= MOST_SURVEYED_ROWS {
            self.end_survey(listener);
        }
    }

    fn surveyed_times(&self, route: usize) -> Vec<f64> {
        self.surveyed.iter().filter(|row| row.route == route).map(|row| row.time).collect()
    }

    fn end_survey(&mut self, listener: &mut dyn Listener) {
        let of_each = (0..self.routes.len()).map(|route| self.surveyed_times(route));
        let Some(times) = of_each.max_by_key(Vec::len).filter(|times| !times.is_empty()) else {
            return;
        };
        let (unit, finding) = TimeUnit::of(&times);
        finding.into_iter().for_each(|finding| listener.problem(finding));
        self.time_unit = Some(unit);
        for Surveyed { route, time, time_text, row } in std::mem::take(&mut self.surveyed) {
            let stamp = Stamp::Number { rounded: time, text: time_text.into() };
            self.pass_on(route, &stamp, &row, listener);
        }
    }
}

/// What a group holds, by its columns' names, else by the line's name for it, else by the options.
fn quantity(group: &Group, said: &str, channels: usize, options: &TextOptions) -> Quantity {
    let stated = match options.stream.as_deref() {
        Some(stream_names::ACC) => Sensor::Acceleration(Some(stream_names::ACC)),
        name => names::sensor(name.unwrap_or_default()),
    };
    let sensors = [group.sensor.clone(), names::sensor(said), stated.clone()];
    let sensor = match (sensors.into_iter().find(|sensor| *sensor != Sensor::Unsaid), stated) {
        (Some(Sensor::Acceleration(None)), stated @ Sensor::Acceleration(_)) => stated,
        (sensor, _) => sensor.unwrap_or(Sensor::Acceleration(None)),
    };
    match sensor {
        Sensor::Acceleration(name) if channels == 3 => {
            Quantity::Acceleration { name, unit: options.unit.or(group.unit) }
        }
        Sensor::Named(name) => Quantity::Other {
            name,
            factor: if group.is_in_degrees { RADIANS_PER_DEGREE as f32 } else { 1.0 },
        },
        _ => Quantity::Other { name: "value".to_owned(), factor: 1.0 },
    }
}
