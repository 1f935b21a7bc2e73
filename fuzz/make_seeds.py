#!/usr/bin/env python3
"""Write each fuzz target's first inputs, made from the fixtures and the shipped TOML files.

make_seeds.py [FOLDER]    (default: fuzz/corpus)
"""

import functools
import gzip
import io
import json
import operator
import pickle
import struct
import sys
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
SEPARATOR = b"\n@@\n"
# A column of text, and the facts about a frame's columns, as pandas pickles them.
PICKLED = [
    ["left", "right", "left", None, float("nan"), True, 7, -70_000, 2**40, 0.5, "µ€\\"],
    {"index": {"index_name": "time", "tz": "UTC"}, "values_block_0": {"tz": range(2)}},
]
# ["left", pandas.NA, pandas.NA, "left"], written out so that pandas is not needed.
PICKLED_WITH_NA = b"\x80\x05](\x8c\x04left\x94\x8c\x06pandas\x94\x8c\x02NA\x94\x93\x94h\x03h\x00e."
PATTERNS = [
    "*/{patient}\nphone/P01/monday/acc.csv\nnotes.txt",
    "**/*{patient:P#}*\nwrist/P01/P02_ACC.csv\nstep1/temp2.csv",
    "*_{patient}_*.h5\nacc_Zoë_1_raw.H5",
    "subject{patient:??-#}/**/raw\nsubjectPD-7/a/b/raw/acc.csv",
]
SHEETS = [
    'patient,score,start\nP1,-20.5,2024-03-05T14:30:00+01:00\n"P,2",NA,1709645400.5\n',
    'Scores\r\n\r\nPatient;start;note\r\nP1;27.10.2024 02:30:00,5;"two\n""lines"""\r\n;;\r\n',
    "PATIENT\tstart\rP1\t15-Mar-2024 2:30:00 PM\r",
    "x;y;z\n1,5;-2;3e2\n4;5;6\n",
]


def main() -> None:
    folder = Path(sys.argv[1]) if len(sys.argv) > 1 else ROOT / "fuzz" / "corpus"
    for target, inputs in seeds().items():
        (folder / target).mkdir(parents=True, exist_ok=True)
        for number, files in enumerate(inputs):
            (folder / target / f"seed-{number}").write_bytes(SEPARATOR.join(files))


def timed_tables() -> list[list[bytes]]:
    """Mappings and tables whose times wrap, are cut to seconds, have 12 hours or count days."""
    mapping = (
        b'[[mapping]]\nfiles = "*.txt"\ndevice = "d"\ntime = { column = "t"%s }\n'
        b'start = { after = "Start Date" }\nstream = [{ name = "acc", columns = "2..4" }]\n'
    )
    title = b"Start Time 12:59:57\nStart Date 14/11/2023\nt,x,y,z\n"
    columns = [
        (b', since = "boot"', [b"%d" % ((65_400 + 20 * row) % 65_536) for row in range(20)]),
        (b"", [b"%d" % (1_700_000_000 + row // 4) for row in range(2, 30)]),
        (b"", [b"12:59:58:5000", b"12:59:59:5000", b"01:00:00:5000"]),
        (b"", [b"2023-11-14 11:59:59", b"2023-11-15 12:00:00", b"2023-11-15 12:00:01"]),
        (b', since = "excel"', [b"45244.9675925926", b"45244.9675928241"]),
    ]
    return [
        [mapping % keys, title + b"".join(time + b",0,1,9\n" for time in times)]
        for keys, times in columns
    ]


def seeds() -> dict[str, list[list[bytes]]]:
    """For each target its inputs, and in each the files in the order that the target names them."""
    e4 = fixtures("e4", "ACC.csv", "EDA.csv", "HR.csv", "IBI.csv", "tags.csv")
    dated = [file.replace(b"1700000000.000000", b"12/11/2023 10:13:20 PM") for file in e4]
    [walk] = fixtures("moticon", "walk.txt")
    older = (
        b"# Measurement Tue, 14 Nov 2023 - 23:13:20.250 (00:00.020), size 7\n"
        b"Time;left_pressure_0;left acceleration x;left acceleration y;left acceleration z\n"
        + b"".join(b"0,%02d;0,25;0,1;0,2;9,750\n" % row for row in range(12))
    )
    logger = fixtures(
        "sensor_logger", "Accelerometer.csv", "Gravity.csv", "Annotation.csv", "Metadata.csv"
    )
    radar = fixtures("radar/android_phone_acceleration", "20231114_2200.csv", "20231114_2300.csv")
    header, *listed = fixtures("unisens", "unisens.xml", "acc.csv", "marker.csv")
    binary = header.replace(
        b"</unisens>",
        b"<signalEntry id='angularRate.bin' dataType='int16' lsbValue='0.07' sampleRate='64' "
        b"unit='dps'><binFileFormat endianess='BIG'/><channel name='z'/><channel name='y'/>"
        b"<channel name='x'/></signalEntry></unisens>",
    )
    settings = sorted([*ROOT.glob("configs/**/*.toml"), *ROOT.glob("pipelines/[a-z]*.toml")])
    mapping = with_examples((ROOT / "configs" / "mappings" / "daphnet.toml").read_bytes())[0]
    table = b"".join(b"%d 1 990 3 4 980 6 7 970 9 1\n" % (15 * row) for row in range(12))
    apps = [
        *fixtures("physics_toolbox", "2023-11-1423.13.20.csv"),
        *fixtures("androsensor", "Sensor_record_20231114_231320_AndroSensor.csv"),
        *fixtures("hyperimu", "HIMU-2023-11-14_23-13-20.csv"),
    ]
    [info], [actilife] = fixtures("gt3x", "info.txt"), fixtures("actilife", "raw.csv")
    pickles = [pickle.dumps(value, protocol) for value in PICKLED for protocol in (0, 2, 5)]
    return {
        "mappings": [
            [mapping, table],
            *timed_tables(),
            *([b"", b"", app] for app in apps),
            [b""] * 3 + fixtures("beiwe/accelerometer", "2023-11-14 22_00_00.csv"),
            [b""] * 4 + fixtures("phyphox", "Accelerometer.csv", "meta/time.csv"),
        ],
        "e4": [e4, dated, [*e4, e4[0] + b"4,5,6\n", e4[1][:-4]]],
        "moticon": [[walk], [walk.decode().encode("utf-16")], [older, older[:-30]]],
        "phones": [
            logger,
            [b""] * 4 + radar,
            [b""] * 4 + [radar[0] + radar[0].replace(b",phone,", b",other,")],
            [b""] * 6 + fixtures("apple_watch", "WristMotion.csv"),
            [b""] * 3 + [logger[3], b"", b"", b"", *logger[:2]],
        ],
        "exports": exports(),
        "workbooks": [[xlsx_parts()], [xls_records()]],
        "axivity": [[cwa(layout, rows)] for layout, rows in ((0x30, 120), (0x32, 80), (0x62, 40))],
        "gt3x": [
            [gt3x_log(), info],
            [b"", info, bytes(range(90))],
            [b"", b"", b"", zipped(gt3x_log(), "log.bin")[:-40]],
        ],
        "actilife": [
            [actilife, actilife.replace(b"GT3X+", b"Link IMU Sensor")],
            [actilife.partition(b"Timestamp")[0] + b"0,0,1\n" * 200 + b"0,0,0\n" * 90],
        ],
        "geneactiv": [fixtures("geneactiv", "wrist.bin")],
        "unisens": [[header, *listed], [binary, *listed, bytes(range(24))]],
        "containers": [
            [avro()],
            [gzip.compress(e4[0], mtime=0)],
            [zipped(e4[0])],
            [zipped(zipped(e4[0]), "session.zip")],
        ],
        "parquet": [[path.read_bytes()] for path in sorted(ROOT.glob("fixtures/*/*.parquet"))],
        "hdf5_tables": [[described] for described in hdf5_files()],
        "patient_patterns": [[text.encode()] for text in PATTERNS],
        "sheet": [[text.encode()] for text in SHEETS],
        "c3d": [[trial(order)] for order in "<>"],
        "pickle": [[pickled] for pickled in (*pickles, PICKLED_WITH_NA)],
        "settings": [[text] for path in settings for text in with_examples(path.read_bytes())],
        "stream_lines": [[text.encode()] for text in lines_of_samples()] + [[logger[0]]],
        "stream_push": [[requests()]],
    }


def exports() -> list[list[bytes]]:
    """Sensor Logger's JSON and combined CSV, and EmbracePlus files with their conversions."""
    sample = {"time": "1700000000000000001", "seconds_elapsed": "0", "x": "1", "y": 0.5, "z": "9"}
    sensors = ["Accelerometer", "Gravity", "Gravity", "GyroscopeUncalibrated", "Annotation"]
    records = [{"sensor": name, **sample} for name in sensors]
    records.append({"sensor": "Metadata", "platform": "ios"})
    names = b"".join(b",%s_%c" % (n, a) for n in (b"accelerometer", b"gravity") for a in b"zyx")
    combined = b"seconds_elapsed%s,annotation_text\n0.5,1,2,3,9,0,0,sat\n" % names
    axes = b"unix_timestamp,x,y,z\n1700000000000000,2048,0,-5\n1700000000015625,2040,1,-5\n"
    converted = [b"", b"", axes, axes, b"tags_timestamp\n1700000000000001\n"]
    later = axes.replace(b"1700000000", b"1700000900")
    return [
        [json.dumps(records).encode()],
        [b"", combined],
        [*converted, later],
        [*converted, later, avro()],
    ]


def xlsx_parts() -> bytes:
    """An export of phyphox, with a line for each part that fuzz_targets/workbooks.rs lists."""

    def sheet(*rows: list[str | float], last: str = "") -> str:
        def cell(value: str | float) -> str:
            kind = "t='str'" if isinstance(value, str) else "s='0'"
            return f"<c {kind}><v>{value}</v></c>"

        cells = "".join(f"<row>{''.join(map(cell, row))}</row>" for row in rows)
        return f"<worksheet><sheetData>{cells}{last}</sheetData></worksheet>"

    def relations(kind: str, *targets: str) -> str:
        url = f"http://schemas.openxmlformats.org/officeDocument/2006/relationships/{kind}"
        listed = (f"<Relationship Id='{path}' Type='{url}' Target='{path}'/>" for path in targets)
        return f"<Relationships>{''.join(listed)}</Relationships>"

    paths = {"Gyroscope": "worksheets/sheet1.xml", "Metadata Time": "worksheets/sheet2.xml"}
    listed = "".join(f"<sheet name='{name}' r:id='{path}'/>" for name, path in paths.items())
    pause = "<row r='9'><c r='A9' t='s'><v>0</v></c><c s='1'><f>A1</f><v>45356.5</v></c></row>"
    parts = [
        sheet(["Time (s)", "X (rad/s)", "Y (rad/s)", "Z (rad/s)"], [0.5, 1, 2, 3]),
        sheet(["event", "experiment time", "system time"], ["START", 0, 1700000000], last=pause),
        "<sst><si><t>PAUSE</t></si></sst>",
        "<styleSheet><cellXfs><xf numFmtId='0'/><xf numFmtId='22'/></cellXfs></styleSheet>",
        f"<workbook><sheets>{listed}</sheets></workbook>",
        relations("worksheet", *paths.values()),
        relations("officeDocument", "xl/workbook.xml"),
    ]
    return "\n".join(parts).encode()


def xls_records() -> bytes:
    """One sheet, with a shared text, a number, a run of numbers and merged cells."""

    def record(kind: int, layout: str = "", *values: object) -> bytes:
        data = struct.pack(f"<{layout}", *values)
        return struct.pack("<HH", kind, len(data)) + data

    def opening(start: int) -> bytes:
        return (
            record(0x809, "HH12x", 0x600, 5)
            + record(0x85, "IHBB1s", start, 0, 1, 0, b"A")
            + record(0xFC, "IIHB5s", 1, 1, 5, 0, b"event")
            + record(0xA)
        )

    return (
        opening(len(opening(0)))
        + record(0x809, "HH12x", 0x600, 16)
        + record(0xFD, "3HI", 0, 0, 0, 0)
        + record(0x203, "3Hd", 1, 0, 0, 2.5)
        + record(0xBD, "2HHIHIH", 2, 0, 0, 6, 0, 10, 1)
        + record(0xE5, "5H", 1, 3, 3, 0, 1)
        + record(0xA)
    )


def cwa(layout: int, rows: int) -> bytes:
    """An Axivity file of four blocks at 100 Hz. Its target fills the checksums in."""
    blocks = []
    for number in range(4):
        second, offset = divmod(number * rows, 100)
        time = 23 << 26 | 11 << 22 | 14 << 17 | second
        fields = (0x8000, 7, number, time, 0x7400, 256, 0, 200, 0x4A, layout, -offset, rows)
        blocks.append(b"AX\xfc\x01" + struct.pack("<H3I2H4BhH", *fields) + bytes(range(241)) * 2)
    header = b"MD\xfc\x03\x64\x01".ljust(64, b"\xff") + b"_p=left%20wrist&_sc=1"
    return header.ljust(1024) + b"".join(blocks)


def gt3x_log() -> bytes:
    """Parameters, each layout of samples, a sleep and a connection by USB."""
    parameters = struct.pack("<HHIHHI", 0, 55, 0x09400000, 1, 2, 4)
    records = [
        (21, 0, parameters),
        (26, 1, bytes(range(24))),
        (3, 2, b"\x08"),
        (3, 9, b"\x09"),
        (0, 9, bytes(range(18))),
        (26, 10, b"Z"),
        (27, 20, bytes(range(18))),
    ]
    log = b""
    for kind, second, payload in records:
        record = struct.pack("<BBIH", 0x1E, kind, 1_700_003_600 + second, len(payload)) + payload
        log += record + bytes([functools.reduce(operator.xor, record, 0xFF)])
    return log


def trial(order: str) -> bytes:
    """A C3D file with two markers: Intel's floats, or MIPS's integers."""

    def record(group: int, name: bytes, body: bytes) -> bytes:
        return struct.pack(f"{order}bb{len(name)}sH", len(name), group, name, len(body) + 2) + body

    is_intel = order == "<"
    header = struct.pack(
        f"{order}BB5Hf2Hf", 2, 0x50, 2, 0, 1, 4, 0, -1 if is_intel else 2, 3, 0, 100
    )
    parameters = [
        bytes([1, 0x50, 1, 84 if is_intel else 86]),
        record(-1, b"POINT", b"\0"),
        record(1, b"LABELS", b"\xff\2\4\2LASIRASI\0"),
        record(1, b"UNITS", b"\xff\1\2mm\0"),
        record(1, b"LONG_FRAMES", struct.pack(f"{order}BBfx", 4, 0, 4)),
        record(-2, b"TRIAL", b"\0"),
        record(2, b"ACTUAL_START_FIELD", struct.pack(f"{order}3B2Hx", 2, 1, 2, 1, 0)),
        record(2, b"ACTUAL_END_FIELD", struct.pack(f"{order}3B2Hx", 2, 1, 2, 4, 0)),
    ]
    frames = struct.pack(f"{order}32{'f' if is_intel else 'h'}", *range(-8, 24))
    return header.ljust(512, b"\0") + b"".join(parameters).ljust(512, b"\0") + frames


def lines_of_samples() -> list[str]:
    """Four seconds in each of the ways that `instep stream` reads."""
    forms = {
        "time,x,y,z\r\n": "{s},1,{n},9.8\r\n",
        '"t (ms)";"ankle accX [g]";ankle accY [g];ankle accZ [g];force\n': "{ms};0,1;0;1;{n}\n",
        "# none\n": "1 {n} 980\n",
        "device,sensor,time,x,y,z\n": "a,acc,2024-03-05T09:00:0{s}Z,1,{n},9\n",
        "": '{{"t":{ms},"acc":[1,{n},9],"gyro":{{"x":0,"y":0,"z":1}}}}\n',
        "\ufeff": "[{s},1,{n},9]\n",
    }
    texts = [
        head + "".join(row.format(s=n / 8, ms=n * 125, n=n % 3) for n in range(32))
        for head, row in forms.items()
    ]
    return [*texts, "\n".join(message(number) for number in (0, 2, 1))]


def message(number: int) -> str:
    """A second of Sensor Logger's push."""
    sensors = ["totalacceleration"] if number else ["accelerometer", "gravity"]
    payload = [
        {"name": name, "time": (8 * number + n) * 125_000_000, "values": {"x": n, "y": 0, "z": 9}}
        for n in range(8)
        for name in sensors
    ]
    whole = {"messageId": number, "sessionId": "s", "deviceId": "d", "payload": payload}
    return json.dumps(whole, separators=(",", ":"))


def requests() -> bytes:
    """Requests with a NUL between them: with a length, in chunks, and a bare message."""
    first, second = message(0), message(2)
    plain = f"POST /data?token=a%2Dsecret HTTP/1.1\r\nContent-Length: {len(first)}\r\n\r\n{first}"
    chunked = (
        "POST / HTTP/1.1\r\nAuthorization: Bearer a-secret\r\nExpect: 100-continue\r\n"
        f"Transfer-Encoding: chunked\r\n\r\n{len(second):x}\r\n{second}\r\n0\r\n\r\n"
    )
    return "\0".join([plain, chunked, message(1), "GET / HTTP/1.0\nOrigin: null\n\n"]).encode()


def fixtures(folder: str, *names: str) -> list[bytes]:
    return [(ROOT / "fixtures" / "vendor" / folder / name).read_bytes() for name in names]


def with_examples(text: bytes) -> list[bytes]:
    """A TOML file without its prose, and again with the settings that it shows in comments."""
    lines = text.splitlines(keepends=True)
    shown = [line.removeprefix(b"# ") for line in lines if b" = " in line or b"[[" in line]
    return [b"".join(line for line in lines if not line.startswith(b"#")), b"".join(shown)]


def hdf5_files() -> list[bytes]:
    """A file of each layout, as fuzz_targets/hdf5_tables/file.rs describes one."""

    def text(path: str, value: str | bytes) -> list[str | bytes]:
        return ["A", path, "s", "", "", value]

    def pickled(path: str, value: object) -> list[str | bytes]:
        return text(path, pickle.dumps(value, 0))

    def dataset(path: str, kind: str, shape: str, content: bytes = b"\1\0\2") -> list[str | bytes]:
        return ["D", path, kind, shape, "", content]

    files: list[list[list[str | bytes]]] = [
        [["Z", "a", ">f", "3,130", "2,50", "abcde"], text("a@columns", "x,y,z")],
        [dataset("a", "d", "5,2"), dataset("names", "1", "2", b"xy"), text("/@Start", "noon")],
        [dataset("a", "{t:>l,acc:[3f,side:eb,ok:?b,in:{a:v,b:o,},}", "4")],
        [
            ["G", "g"],
            *(dataset(f"g/{kind}", kind, "4") for kind in "LHvt"),
            dataset("g/acc", "f", "4,3"),
            dataset("g/start", "v", "", b"noon"),
            ["S", "a", "/g"],
            ["H", "g/circle", "g"],
            ["X", "g/outside", "data"],
        ],
        [
            ["G", "a"],
            text("a@pandas_type", "frame"),
            text("a@nblocks", "2"),
            dataset("a/axis0", "1", "3", b"xsy"),
            dataset("a/axis1", "l", "2"),
            text("a/axis1@kind", "datetime64[us]"),
            text("a/axis1@tz", "UTC"),
            dataset("a/block0_items", "1", "2", b"xy"),
            dataset("a/block0_values", "d", "2,2"),
            text("a/block0_values@transposed", "1"),
            dataset("a/block1_items", "1", "1", b"s"),
            dataset("a/block1_values", "p", "1", pickle.dumps(["left", None], 2)),
        ],
        [
            ["G", "a"],
            text("a@pandas_type", "series"),
            text("a@index_variety", "regular"),
            dataset("a/index", "l", "3"),
            dataset("a/values", "l", "3"),
            text("a/values@value_type", "timedelta64[ms]"),
            text("a/values@name", "N."),
        ],
        [
            ["G", "a/meta/c/meta"],
            text("a@pandas_type", "frame_table"),
            pickled("a@info", {"index": {"index_name": "t", "tz": "UTC"}}),
            pickled("a@non_index_axes", [(1, ["s", "y", "x", "c"])]),
            dataset("a/table", "{index:l,v:[2f,c:b,s:3,}", "3"),
            text("a/table@index_kind", "datetime64"),
            text("a/table@v_dtype", "float32"),
            pickled("a/table@v_kind", ["x", "y"]),
            text("a/table@c_meta", "category"),
            dataset("a/meta/c/meta/table", "{index:l,values:2,}", "2", b"LR"),
        ],
    ]

    def record(fields: list[str | bytes]) -> bytes:
        return b"\x1f".join(field.encode() if isinstance(field, str) else field for field in fields)

    return [b"\x1e".join(map(record, records)) for records in files]


def zipped(content: bytes, name: str = "ACC.csv") -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.writestr(zipfile.ZipInfo(f"a/{name}"), content)
        archive.writestr(zipfile.ZipInfo(f"b/{name}"), content, zipfile.ZIP_DEFLATED)
    return buffer.getvalue()


def avro() -> bytes:
    """An EmbracePlus file of two samples. Uncompressed, so that changes reach its record."""

    def record(name: str, **fields: object) -> object:
        listed = [{"name": key, "type": kind} for key, kind in fields.items()]
        return {"type": "record", "name": name, "fields": listed}

    counts = {"type": "array", "items": "long"}
    acc = record(
        "a",
        timestampStart="long",
        samplingFrequency="float",
        imuParams=record("b", conversionFactor="float"),
        x=counts,
        y=counts,
        z=counts,
    )
    raw = record("c", accelerometer=acc, tags=record("d", tagsTimeMicros=counts))
    schema = json.dumps(record("e", deviceSn="string", rawData=raw), separators=(",", ":"))
    array = long(2) + long(2048) + long(-5) + long(0)
    values = sized(b"W1") + long(1_700_000_000_000_000) + struct.pack("<2f", 64, 0.0005) + array * 4
    marker = bytes(16)
    header = long(1) + sized(b"avro.schema") + sized(schema.encode()) + long(0)
    return b"Obj\x01" + header + marker + long(1) + sized(values) + marker


def long(value: int) -> bytes:
    """Avro's zigzag integer."""
    rest, encoded = (value << 1) ^ (value >> 63), bytearray()
    while rest > 127:
        encoded.append(rest & 127 | 128)
        rest >>= 7
    return bytes([*encoded, rest])


def sized(content: bytes) -> bytes:
    return long(len(content)) + content


if __name__ == "__main__":
    main()
