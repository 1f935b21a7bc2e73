use apache_avro::types::Value;
use instep_model::{SampleSink, Samples, StreamInfo};
use serde_json::json;

use crate::support::{Folder, G, START_NS};
use crate::text::assert_every_saving_reads_the_same;

/// Avro's zigzag integer.
fn long(value: i64) -> Vec<u8> {
    let (mut rest, mut bytes) = (((value << 1) ^ (value >> 63)) as u64, Vec::new());
    while rest > 127 {
        bytes.push(rest as u8 | 128);
        rest >>= 7;
    }
    bytes.push(rest as u8);
    bytes
}

fn sized(bytes: &[u8]) -> Vec<u8> {
    [long(bytes.len() as i64), bytes.to_vec()].concat()
}

/// A value's schema and encoding. Every record field gets the ill-fitting default that schema 6.3 has.
fn encode(name: &str, value: &Value) -> (serde_json::Value, Vec<u8>) {
    match value {
        Value::Long(value) => (json!("long"), long(*value)),
        Value::Float(value) => (json!("float"), value.to_le_bytes().to_vec()),
        Value::String(text) => (json!("string"), sized(text.as_bytes())),
        Value::Enum(_, symbol) => {
            (json!({"type": "enum", "name": name, "symbols": [symbol]}), long(0))
        }
        Value::Union(_, inner) => {
            let (schema, bytes) = encode(name, inner);
            (json!(["null", schema]), [long(1), bytes].concat())
        }
        Value::Array(items) => {
            let (schemas, bytes): (Vec<_>, Vec<_>) =
                items.iter().map(|item| encode(name, item)).unzip();
            let count = if items.is_empty() { Vec::new() } else { long(items.len() as i64) };
            let schema =
                json!({"type": "array", "items": schemas.first().unwrap_or(&json!("long"))});
            (schema, [count, bytes.concat(), long(0)].concat())
        }
        Value::Record(fields) => {
            let field = |(key, value): &(String, Value)| {
                let (schema, bytes) = encode(&format!("{name}_{key}"), value);
                (json!({"name": key, "type": schema, "default": {}}), bytes)
            };
            let (fields, bytes): (Vec<_>, Vec<_>) = fields.iter().map(field).unzip();
            (json!({"type": "record", "name": name, "fields": fields}), bytes.concat())
        }
        other => panic!("{other:?} is not used here"),
    }
}

fn record<const N: usize>(fields: [(&str, Value); N]) -> Value {
    Value::Record(fields.map(|(name, value)| (name.to_owned(), value)).to_vec())
}

fn longs(values: &[i64]) -> Value {
    Value::Array(values.iter().copied().map(Value::Long).collect())
}

fn motion(
    start_us: i64,
    rate_hz: f32,
    (range, factor): (i64, Option<f32>),
    counts: &[i64],
) -> Value {
    let ranges = [
        ("physicalMin", -range),
        ("physicalMax", range),
        ("digitalMin", -32_768),
        ("digitalMax", 32_768),
    ];
    let mut parameters = ranges.map(|(name, value)| (name.to_owned(), Value::Long(value))).to_vec();
    parameters.extend(factor.map(|factor| ("conversionFactor".to_owned(), Value::Float(factor))));
    record([
        ("timestampStart", Value::Long(start_us)),
        ("samplingFrequency", Value::Float(rate_hz)),
        ("imuParams", Value::Record(parameters)),
        ("x", longs(counts)),
        ("y", longs(&vec![0; counts.len()])),
        ("z", longs(&vec![-1024; counts.len()])),
    ])
}

fn unused() -> Value {
    motion(0, 0.0, (0, None), &[])
}

fn fields(record: &mut Value) -> &mut Vec<(String, Value)> {
    let Value::Record(fields) = record else { panic!("{record:?} is no record") };
    fields
}

fn field<'a>(record: &'a mut Value, name: &str) -> &'a mut Value {
    &mut fields(record).iter_mut().find(|field| field.0 == name).unwrap().1
}

fn file(serial: &str, after_ms: i64, rate_hz: f32, conversion_factor: Option<f32>) -> Vec<u8> {
    container("deflate", &[&[session(serial, after_ms, rate_hz, conversion_factor)]])
}

fn session(serial: &str, after_ms: i64, rate_hz: f32, conversion_factor: Option<f32>) -> Value {
    let start_us = START_NS / 1000 + after_ms * 1000;
    let eda = record([
        ("timestampStart", Value::Long(start_us + 250_000)),
        ("samplingFrequency", Value::Float(4.0)),
        ("values", Value::Array(vec![Value::Float(0.5)])),
    ]);
    let raw = record([
        ("accelerometer", motion(start_us, rate_hz, (16, conversion_factor), &[2048, 512])),
        ("gyroscope", unused()),
        ("eda", eda),
        ("tags", record([("tagsTimeMicros", longs(&[start_us + 5000]))])),
        ("systolicPeaks", record([("peaksTimeNanos", longs(&[start_us * 1000 + 7_000_000]))])),
    ]);
    record([
        ("timezone", Value::Long(3600)),
        ("enrollment", record([("participantID", Value::String("private".into()))])),
        ("deviceSn", Value::String(serial.into())),
        ("rawData", raw),
    ])
}

fn container(codec: &str, blocks: &[&[Value]]) -> Vec<u8> {
    let schema = encode("root", &blocks.concat()[0]).0.to_string();
    let header = ["avro.codec", codec, "avro.schema", &schema].map(|text| sized(text.as_bytes()));
    let marker = vec![7; 16];
    let mut bytes =
        [b"Obj\x01".to_vec(), long(2), header.concat(), long(0), marker.clone()].concat();
    for records in blocks {
        let mut block: Vec<u8> = records.iter().flat_map(|one| encode("root", one).1).collect();
        if codec == "deflate" {
            apache_avro::Codec::Deflate(Default::default()).compress(&mut block).unwrap();
        }
        bytes.extend([long(records.len() as i64), sized(&block), marker.clone()].concat());
    }
    bytes
}

#[test]
fn counts_are_scaled_as_their_schema_says() {
    for (stated, per_count) in [(None, 1.0 / 2048.0), (Some(0.000_488), f64::from(0.000_488_f32))] {
        let all = Folder::empty().write("a.avro", file("W1", 0, 64.0, stated)).read();
        assert_eq!(all.findings, []);
        assert_eq!(all.names(), ["empatica/acc", "empatica/eda"]);
        all.assert_values("empatica/acc", G * per_count, &[2048., 0., -1024., 512., 0., -1024.]);
        assert_eq!(all.times("empatica/eda"), [250_000_000]);
        assert_eq!(all.events("empatica/tags"), [(5, None, "")]);
        assert_eq!(all.events("empatica/beats"), [(7, None, "")]);
        assert_eq!(all.recordings[0].attributes["utc_offset_s"], "3600");
    }
}

#[test]
fn a_watch_is_one_recording_in_order_of_time() {
    let folder = Folder::empty();
    folder.write("watch/day 2/a.avro", file("W1", 9000, 50.0, None));
    folder.write("watch/day 3/b.AVRO", file("W1", 0, 64.0, None));
    folder.write("watch/day 3/copy.avro", file("W1", 0, 64.0, None));
    let all = folder.read();
    assert_eq!(all.ids(), ["watch"]);
    assert_eq!(all.times("empatica/acc"), [0, 15_625_000, 9_000_000_000, 9_020_000_000]);
    assert_eq!(
        folder.write("other.avro", file("W2", 0, 64.0, None)).read().ids(),
        ["other.avro", "watch"]
    );
}

#[test]
fn a_glimpse_shows_the_device_and_its_serial_number() {
    struct Devices(Vec<String>);
    impl SampleSink for Devices {
        fn accept(&mut self, stream: &StreamInfo, _: Samples) -> std::io::Result<()> {
            self.0.push(stream.device.clone());
            Ok(())
        }
    }
    let (folder, mut devices) = (Folder::empty(), Devices(Vec::new()));
    folder.write("a.avro", file("W1", 0, 64.0, None));
    let attributes = instep_ingest::discover(&folder.path("")).sources[0].glimpse(&mut devices);
    assert_eq!((&*devices.0[0], &*attributes["serial"]), ("empatica", "W1"));
}

#[test]
fn a_cut_off_file_is_named_and_the_rest_is_read() {
    let whole = file("W1", 9000, 64.0, None);
    for length in [20, whole.len() - 30, whole.len() - 1] {
        let all = Folder::empty()
            .write("a.avro", file("W1", 0, 64.0, None))
            .write("b.avro", &whole[..length])
            .read();
        assert_eq!(all.finding("unreadable_file").source.as_deref(), Some("b.avro"));
        assert_eq!(all.samples("empatica/acc").len(), 2);
    }
}

#[test]
fn a_cut_off_copy_of_a_whole_file_does_no_harm() {
    let whole = file("W1", 0, 64.0, None);
    let all =
        Folder::empty().write("a.avro", &whole[..whole.len() - 1]).write("b.avro", &whole).read();
    assert_eq!((all.samples("empatica/acc").len(), all.problems().len()), (2, 0));
}

#[test]
fn a_few_bytes_cannot_ask_for_much() {
    let read = |items: serde_json::Value, padding: usize, records: i64, count: i64| {
        let field = |name: &str, kind| json!({"name": name, "type": kind});
        let record = |name: &str, fields| json!({"type": "record", "name": name, "fields": fields});
        let x = field("x", json!({"type": "array", "items": items}));
        let acc = record("a", json!([field("timestampStart", json!("long")), x]));
        let raw = record("b", json!([field("accelerometer", acc)]));
        let schema = record("c", json!([field("rawData", raw)])).to_string() + &" ".repeat(padding);
        let header = [long(1), sized(b"avro.schema"), sized(schema.as_bytes()), long(0)].concat();
        let block = [long(records), sized(&[long(1), long(count), long(0)].concat())].concat();
        let bytes = [b"Obj\x01".to_vec(), header, vec![7; 16], block, vec![7; 16]].concat();
        Folder::empty().write("a.avro", bytes).read().findings[0].message.clone()
    };
    assert!(read(json!("null"), 0, 1, 1 << 20).contains("holds nothing"));
    assert!(read(json!("int"), 1 << 20, 1, 0).contains("limit of 1 MB"));
    assert!(read(json!("int"), 0, 1001, 0).contains("limit of 1000"));
    assert!(read(json!("int"), 0, 1, 1 << 24).contains(&(256 << 20).to_string()));
}

#[test]
fn the_gyroscopes_scale_is_stated_or_else_assumed() {
    for (scale, rad_per_count) in [
        ((2000, None), 0.07_f64.to_radians()),
        ((2048, None), 0.07_f64.to_radians()),
        ((2000, Some(0.0625)), 0.0625_f64.to_radians()),
        ((35, Some(0.001_25)), f64::from(0.001_25_f32)),
    ] {
        let mut root = session("W1", 0, 64.0, None);
        *field(field(&mut root, "rawData"), "gyroscope") =
            motion(START_NS / 1000, 64.0, scale, &[8]);
        let all = Folder::empty().write("a.avro", container("deflate", &[&[root]])).read();
        all.assert_values("empatica/gyro", rad_per_count, &[8.0, 0.0, -1024.0]);
        assert_eq!(all.problems() == ["scale_assumed"], scale.1.is_none());
    }
}

#[test]
fn a_file_without_acceleration_keeps_its_place_in_time() {
    let mut later = session("W1", 9000, 64.0, None);
    *field(field(&mut later, "rawData"), "accelerometer") = unused();
    let folder = Folder::empty();
    folder.write("a.avro", container("deflate", &[&[later]]));
    let all = folder.write("b.avro", file("W1", 0, 64.0, None)).read();
    assert_eq!(all.times("empatica/eda"), [250_000_000, 9_250_000_000]);
}

#[test]
fn blocks_may_be_empty_or_hold_several_records() {
    let [a, b, c] = [0, 1000, 2000].map(|after_ms| session("W1", after_ms, 64.0, None));
    for codec in ["null", "deflate"] {
        let bytes = container(codec, &[&[], &[a.clone(), b.clone()], std::slice::from_ref(&c)]);
        let all = Folder::empty().write("a.avro", bytes).read();
        assert_eq!(all.times("empatica/eda"), [250_000_000, 1_250_000_000, 2_250_000_000]);
    }
    let all = Folder::empty().write("a.avro", container("snappy", &[&[a]])).read();
    assert!(all.finding("unreadable_file").message.contains("snappy"));
}

#[test]
fn fields_are_found_in_any_order_and_inside_unions() {
    let folder = Folder::empty();
    for (serial, after_ms) in [("W1", 0), ("W2", 9000)] {
        let mut root = session(serial, after_ms, 64.0, None);
        fields(&mut root).reverse();
        for (_, value) in fields(&mut root) {
            *value = Value::Union(1, Box::new(value.clone()));
        }
        folder.write(&format!("{serial}.avro"), container("deflate", &[&[root]]));
    }
    let all = folder.read();
    assert_eq!((all.ids(), all.samples("empatica/acc").len()), (vec!["W1.avro", "W2.avro"], 4));
}

#[test]
fn the_model_is_the_one_that_the_file_names() {
    let mut root = session("W1", 0, 64.0, None);
    fields(&mut root).push(("deviceModel".into(), Value::Enum(0, "EMBRACEMINI".into())));
    let all = Folder::empty().write("a.avro", container("deflate", &[&[root]])).read();
    assert_eq!(all.recordings[0].attributes["model"], "EmbraceMini");
}

#[test]
fn other_avro_files_are_no_watch() {
    let all = Folder::empty().write("a.avro", container("null", &[&[longs(&[1, 2])]])).read();
    assert_eq!(all.problems(), ["unrecognised_file"]);
}

#[test]
fn light_is_in_lux() {
    let mut root = session("W1", 0, 64.0, None);
    let raw = field(&mut root, "rawData");
    let light = field(raw, "eda").clone();
    fields(raw).push(("ambientLight".into(), light));
    let all = Folder::empty().write("a.avro", container("deflate", &[&[root]])).read();
    assert_eq!(all.streams["empatica/light"].0.unit, "lux");
}

/// What the vendor's script writes for a [`session`] of 64 Hz. `*` in `path` stands for the sensor.
fn convert(folder: &Folder, path: &str, after_ms: i64) {
    let start = START_NS / 1000 + after_ms * 1000;
    let next = start + 15_625;
    for (sensor, text) in [
        (
            "accelerometer",
            format!("unix_timestamp,x,y,z\n{start},1.0,0.0,-0.5\n{next},0.25,0.0,-0.5\n"),
        ),
        ("gyroscope", "unix_timestamp,x,y,z\n".to_owned()),
        ("eda", format!("unix_timestamp,eda\n{},0.5\n", start + 250_000)),
        ("steps", format!("unix_timestamp,steps\n{start},3\n")),
        ("tags", format!("tags_timestamp\n{}\n", start + 5000)),
        ("systolic_peaks", format!("systolic_peak_timestamp\n{}\n", start * 1000 + 7_000_000)),
    ] {
        folder.write(&path.replace('*', sensor), text);
    }
}

#[test]
fn converted_files_give_the_samples_of_their_avro_files() {
    let originals = Folder::empty();
    originals.write("a.avro", file("W1", 0, 64.0, None));
    let expected = originals.write("b.avro", file("W1", 9000, 64.0, None)).read().content();
    for paths in [["out/9/*.csv", "out/10/*.csv"], ["*-1700000000.csv", "*-1700000009.csv"]] {
        let folder = Folder::empty();
        convert(&folder, paths[0], 0);
        convert(&folder, paths[1], 9000);
        let all = folder.read();
        assert_eq!((all.content(), all.problems()), (expected.clone(), vec![]));
        for sensor in ["accelerometer", "eda", "tags"] {
            assert_every_saving_reads_the_same(&folder, &paths[0].replace('*', sensor), true);
        }
    }
    convert(&originals, "out/*.csv", 0);
    let all = originals.read();
    assert_eq!((all.content(), all.problems()), (expected, vec![]));
    let longer = originals.text("out/eda.csv") + "1700000005000000,0.75\n";
    assert_eq!(originals.write("out/eda.csv", longer).read().problems(), ["copies_differ"]);
}

#[test]
fn converted_files_of_two_watches_stay_apart() {
    let folder = Folder::empty();
    for (path, after_ms) in [("1/1", 0), ("2/1", 100), ("2/2", 9000), ("1/2", 9100)] {
        convert(&folder, &format!("watch{path}/*.csv"), after_ms);
    }
    assert_eq!(folder.read().ids(), ["watch1", "watch2"]);
}

#[test]
fn converted_files_may_hold_counts() {
    let read = |time: &str, acc: &str| {
        let folder = Folder::empty();
        folder.write("accelerometer.csv", format!("unix_timestamp,x,y,z\n{time},{acc}\n"));
        folder.write("gyroscope.csv", format!("unix_timestamp,x,y,z\n{time},100,0,-8\n")).read()
    };
    let (in_g, in_counts) =
        (read("1700000000000001", "0,0.5,1"), read("1700000000000001", "0,1024,2048"));
    for (all, dps, problems) in [(in_g, 1.0_f64, vec![]), (in_counts, 0.07, vec!["scale_assumed"])]
    {
        all.assert_values("empatica/acc", G, &[0.0, 0.5, 1.0]);
        all.assert_values("empatica/gyro", dps.to_radians(), &[100.0, 0.0, -8.0]);
        assert_eq!(all.problems(), problems);
    }
    // Other programs have the same columns, with seconds.
    assert!(read("1700000000", "0,0.5,1").recordings.is_empty());
}

#[test]
fn a_converted_file_may_gain_a_column_that_is_no_signal() {
    let read = |name: &str| {
        let text = format!("unix_timestamp,{name},eda\n1700000000000001,7,0.5\n");
        Folder::empty().write("eda.csv", text).read()
    };
    read("date").assert_values("empatica/eda", 1.0, &[0.5]);
    assert!(read("date").finding("not_raw_signals").message.contains("`date`"));
    assert!(read("temp").recordings.is_empty());
}
