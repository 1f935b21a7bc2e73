"""One table of both insoles, saved in each way that h5py, pandas, PyArrow and Polars have.

Each layout is a function that writes it, and the parts of its mapping that differ from the usual.
"""

import datetime
import decimal
from functools import partial

import h5py
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq

ZONE = "Europe/Amsterdam"
START_MS = 1_720_000_800_000  # Noon in summer, so that UTC and the wall clock differ by two hours.
ROWS = 70_000  # More than one block.

MS = START_MS + np.arange(ROWS) // 2 * 10
SIDE = np.arange(ROWS) % 2
# Eighths are exact in every type, and no two rows are alike.
ACC = np.stack([np.arange(ROWS) % 199, np.arange(ROWS) % 211 - 105, np.arange(ROWS) % 7], 1) / 8
ACC[[5, 40_000, ROWS - 3], 1] = np.nan

WORDS = np.array(["LEFT", "RIGHT"])[SIDE]
UTC = pd.to_datetime(MS, unit="ms", utc=True)
FLOATS = np.column_stack([MS, SIDE, ACC])
NAMES = ["t", "side", "x", "y", "z"]
NUMBERED = {"time": '{ column = 1, unit = "ms" }', "side": "2", "columns": '"3..5"'}
TYPED = {"time": '{ column = "t" }'}
USUAL = {"time": '{ column = "t", unit = "ms" }', "side": '"side"', "columns": '["x", "y", "z"]'}
ELAPSED = {"time": '{ column = "t", unit = "ms" }\nstart = { attribute = "start" }'}


def frame(t=MS, side=WORDS):
    return pd.DataFrame({"t": t, "side": side, "x": ACC[:, 0], "y": ACC[:, 1], "z": ACC[:, 2]})


def with_h5py(fill, **options):
    def write(path):
        with h5py.File(path, "w", **options) as file:
            fill(file)

    return write


def dataset(data, attributes=None, **options):
    def fill(file):
        file.create_dataset("week/data", data=data, **options).attrs.update(attributes or {})

    return with_h5py(fill)


def compound(side_type, side):
    rows = np.zeros(ROWS, [("t", ">i8"), ("side", side_type), ("acc", "<f4", (3,))])
    rows["t"], rows["side"], rows["acc"] = MS, side, ACC
    return dataset(rows, chunks=(999,), compression="gzip")


def column_per_dataset(file):
    file["start"], file["rate"] = "2024-07-03 12:00:00", [100.0]
    file["t"] = (MS - START_MS).astype("u4")
    file.create_dataset("side", data=WORDS.astype(object), dtype=h5py.string_dtype())
    for name, values, kind, rows in zip(
        "xyz", ACC.T, ["f2", ">f4", "f8"], [77, 1000, ROWS], strict=True
    ):
        file.create_dataset(name, data=values.astype(kind), chunks=(rows,), compression="lzf")


def time_beside_a_matrix(file):
    file["data/t"], file["data/side"], file["data/acc"] = MS[:, None], SIDE.astype(bool), ACC.T
    file["alias"] = h5py.SoftLink("/data")
    file["data/circle"] = file["data"]
    file["unused"] = h5py.ExternalLink("absent.h5", "/data")


def with_n_bit(file, name, kind, values):
    """h5py has no keyword for this filter."""
    creation = h5py.h5p.create(h5py.h5p.DATASET_CREATE)
    creation.set_chunk((5000,))
    creation.set_filter(h5py.h5z.FILTER_NBIT, 0, ())
    space = h5py.h5s.create_simple((ROWS,))
    h5py.h5d.create(file.id, name.encode(), kind, space, creation).write(space, space, values)


def packed_rows(file):
    """The filter has 6 parameters for each field."""
    rows = np.zeros(ROWS, [(name, "f8") for name in [*NAMES, "a", "b"]])
    for name, values in zip(NAMES, FLOATS.T, strict=True):
        rows[name] = values
    with_n_bit(file, "data", h5py.h5t.py_create(rows.dtype), rows)


def odd_widths(file):
    """Times that are negative at first, in 20 bits in the middle of 3 bytes."""
    kind = h5py.h5t.STD_I32BE.copy()
    kind.set_precision(20)
    kind.set_size(3)
    kind.set_offset(2)
    with_n_bit(file, "t", kind, MS - START_MS - 100_000)
    file.attrs["start"] = START_MS // 1000 + 100
    file.update(dict(zip(NAMES[1:], FLOATS.T[1:], strict=True)))


def with_gaps_marked(fill, kind):
    def write(file):
        file["t"], file["side"] = MS, SIDE
        marked = np.where(np.isnan(ACC), fill, ACC).astype(kind)
        file.create_dataset("acc", data=marked, fillvalue=fill)

    return with_h5py(write)


def as_matlab(path):
    with_h5py(lambda file: file.create_dataset("data", data=FLOATS.T), userblock_size=512)(path)
    with open(path, "r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file, Platform: GLNXA64".ljust(116))


def with_user_block(path):
    with_h5py(lambda file: file.create_dataset("data", data=FLOATS), userblock_size=2048)(path)
    with open(path, "r+b") as file:
        file.write(b"Recorded by our own logger\n")


def to_hdf(table, **options):
    return lambda path: table.to_hdf(path, key="insoles", **options)


def before_pandas_2(path):
    frame(UTC.as_unit("ns")).set_index("t").to_hdf(path, key="insoles")
    with h5py.File(path, "r+") as file:
        file["insoles/axis1"].attrs["kind"] = np.bytes_("datetime64")


def with_notes():
    """Two columns of objects share one pickle, here with every kind of missing value."""
    notes = np.resize(np.array(["café", None, np.nan, pd.NA, 7, "", pd.NA], dtype=object), ROWS)
    table = frame(side=pd.Series(WORDS, dtype=object))
    table.insert(0, "note", pd.Series(notes, dtype=object))
    return table.copy()


def arrow(table=None, cast=None, **options):
    def write(path):
        columns = pa.Table.from_pandas(frame() if table is None else table)
        for name, kind in (cast or {}).items():
            at = columns.column_names.index(name)
            columns = columns.set_column(at, name, columns[name].cast(kind))
        pq.write_table(columns, path, **options)

    return write


def nested(path):
    acc = pa.StructArray.from_arrays([pa.array(v, from_pandas=True) for v in ACC.T], list("xyz"))
    lists = pa.array([[1, 2]] * ROWS)
    table = pa.table({"lists": lists, "t": MS, "side": WORDS, "acc": acc})
    pq.write_table(table, path)


def with_start(path):
    table = frame(MS - START_MS)
    table.attrs["start"] = START_MS // 1000
    table.to_parquet(path)


def decimals():
    table = frame()
    for name in "xyz":
        table[name] = [None if np.isnan(v) else decimal.Decimal(v) for v in table[name]]
    return table


LOCAL = UTC.tz_convert(ZONE)
WALL = LOCAL.tz_localize(None)
FIXED_OFFSET = UTC.tz_convert(datetime.timezone(datetime.timedelta(hours=-5)))
MATRIX = {"columns": '"acc_{1..3}"'}
SPLIT = dict.fromkeys("xyz", "BYTE_STREAM_SPLIT")
plain = partial(arrow, use_dictionary=False)

HDF5 = {
    "rows": (dataset(FLOATS), NUMBERED),
    "turned": (dataset(FLOATS.T), NUMBERED),
    "chunked": (dataset(FLOATS, chunks=(1001, 2), compression="gzip", shuffle=True), NUMBERED),
    "turned_chunked": (
        dataset(FLOATS.T.astype(">f8"), chunks=(3, 4097), fletcher32=True),
        NUMBERED,
    ),
    "named": (dataset(FLOATS, {"columns": NAMES}), {}),
    "named_in_one_line": (dataset(FLOATS.T, {"Header": ", ".join(NAMES)}), {}),
    "n_bit": (with_h5py(packed_rows), {}),
    "odd_widths": (with_h5py(odd_widths), ELAPSED),
    "fill_value": (with_gaps_marked(-9999, ">f8"), MATRIX),
    "netcdf_fill_value": (with_gaps_marked(9.969209968386869e36, "f4"), MATRIX),
    "matlab": (as_matlab, NUMBERED),
    "user_block": (with_user_block, NUMBERED),
    "compound": (compound("S5", WORDS), MATRIX),
    "compound_strings": (compound(h5py.string_dtype(), WORDS.astype(object)), MATRIX),
    "compound_enum": (compound(h5py.enum_dtype({"RIGHT": 0, "LEFT": 1}, "i1"), 1 - SIDE), MATRIX),
    "columns": (with_h5py(column_per_dataset, libver="latest"), ELAPSED),
    "linked": (with_h5py(time_beside_a_matrix), MATRIX | {"dataset": "alias"}),
    "fixed": (to_hdf(frame()), {}),
    "fixed_numbered": (to_hdf(pd.DataFrame(FLOATS), complevel=1, complib="zlib"), NUMBERED),
    "fixed_objects": (to_hdf(with_notes()), {}),
    "fixed_zoned_index": (to_hdf(frame(LOCAL).set_index("t")), TYPED),
    "fixed_zoned_column": (to_hdf(frame(FIXED_OFFSET)), TYPED),
    "fixed_wall_clock": (to_hdf(frame(WALL.as_unit("us"))), TYPED),
    "fixed_before_pandas_2": (before_pandas_2, TYPED),
    "table": (to_hdf(frame(), format="table", complevel=1, complib="zlib"), {}),
    "table_numbered": (to_hdf(pd.DataFrame(FLOATS), format="table"), NUMBERED),
    "table_zoned_index": (to_hdf(frame(LOCAL).set_index("t"), format="table"), TYPED),
    "table_zoned_column": (to_hdf(frame(UTC), format="table", data_columns=True), TYPED),
    "table_wall_clock": (to_hdf(frame(WALL).assign(other=LOCAL), format="table"), TYPED),
    "table_two_levels": (to_hdf(frame(LOCAL).set_index(["t", "side"]), format="table"), TYPED),
    "table_categories": (
        to_hdf(frame(side=pd.Categorical(WORDS, ["RIGHT", "LEFT"])), format="table"),
        {},
    ),
}

PARQUET = {
    "pandas": (frame().to_parquet, {}),
    "pandas_zoned_index": (frame(LOCAL).set_index("t").to_parquet, TYPED),
    "pandas_wall_clock": (frame(WALL.as_unit("ns"), pd.Categorical(WORDS)).to_parquet, TYPED),
    "pandas_start": (with_start, ELAPSED),
    "polars": (pl.from_pandas(frame(LOCAL, pd.Categorical(WORDS))).write_parquet, TYPED),
    "polars_lz4": (partial(pl.from_pandas(frame()).write_parquet, compression="lz4"), {}),
    "gzip": (arrow(compression="gzip", row_group_size=9999, write_page_checksum=True), {}),
    "zstd_second_pages": (arrow(compression="zstd", data_page_version="2.0"), {}),
    "small_dictionary": (arrow(dictionary_pagesize_limit=500, data_page_size=500), {}),
    "plain": (plain(frame(side=SIDE.astype(bool)), compression="none", version="1.0"), {}),
    "booleans": (plain(frame(side=SIDE.astype(bool)), data_page_version="2.0"), {}),
    "spark_times": (arrow(frame(UTC), use_deprecated_int96_timestamps=True), TYPED),
    "narrow": (
        arrow(frame(side=SIDE), {"t": "uint64", "side": "uint8", "x": "float16", "y": "float32"}),
        {},
    ),
    "deltas": (
        plain(column_encoding=SPLIT | {"t": "DELTA_BINARY_PACKED", "side": "DELTA_BYTE_ARRAY"}),
        {},
    ),
    "lengths": (
        plain(column_encoding={"t": "BYTE_STREAM_SPLIT", "side": "DELTA_LENGTH_BYTE_ARRAY"}),
        {},
    ),
    "decimals": (arrow(decimals()), {}),
    "integer_decimals": (arrow(decimals(), store_decimal_as_integer=True), {}),
    "date_and_time": (
        arrow(frame(WALL.time).assign(day=WALL.date)),
        {"time": '{ column = ["day", "t"] }'},
    ),
    "nested": (nested, {"columns": '["acc.x", "acc.y", "acc.z"]'}),
}

ALL = {f"{name}.h5": layout for name, layout in HDF5.items()}
ALL |= {f"{name}.parquet": layout for name, layout in PARQUET.items()}


def mapping(files, differences):
    keys = USUAL | differences
    dataset = f'dataset = "{keys["dataset"]}"' if "dataset" in keys else ""
    return f"""
[[mapping]]
files = "{files}"
{dataset}
device = "moticon"
time = {keys["time"]}
side = {{ column = {keys["side"]} }}
stream = [{{ name = "acc", columns = {keys["columns"]}, unit = "m/s2" }}]
"""
