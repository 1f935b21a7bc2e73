"""A file that cannot be read says why, and none has another file read in its place."""

import json
import os

import h5py
import layouts
import numpy as np
import pandas as pd
import pytest
from layouts import FLOATS, NUMBERED, arrow, frame, to_hdf, with_h5py

pytestmark = pytest.mark.filterwarnings("ignore::pandas.errors.PerformanceWarning")

IN_DATA = NUMBERED | {"dataset": "data"}


def outside(file):
    """A sound table above the patient's folder, which HDF5 itself would follow a link to."""
    path = file.filename.rsplit("/", 2)[0] + "/outside"
    with h5py.File(f"{path}.h5", "w") as other:
        other["data"] = FLOATS
    FLOATS.tofile(f"{path}.bin")
    return path


def external_link(file):
    file["data"] = h5py.ExternalLink(f"{outside(file)}.h5", "/data")


def soft_link_through_an_external_one(file):
    file["door"] = h5py.ExternalLink(f"{outside(file)}.h5", "/")
    file["data"] = h5py.SoftLink("/door/data")


def external_storage(file):
    storage = [(f"{outside(file)}.bin", 0, FLOATS.nbytes)]
    file.create_dataset("data", FLOATS.shape, FLOATS.dtype, external=storage)


def virtual(file):
    layout = h5py.VirtualLayout(FLOATS.shape, FLOATS.dtype)
    layout[:] = h5py.VirtualSource(f"{outside(file)}.h5", "data", FLOATS.shape)
    file.create_virtual_dataset("data", layout)


def columns(**changed):
    def fill(file):
        for name, values in (dict(zip(layouts.NAMES, FLOATS.T, strict=True)) | changed).items():
            file[name] = values

    return with_h5py(fill)


def unwritten(shape, chunks):
    return with_h5py(lambda file: file.create_dataset("data", shape, "f8", chunks=chunks))


def huge_chunks(file):
    options = {"chunks": (50_000_000, 5), "maxshape": (None, 5), "compression": "gzip"}
    data = file.create_dataset("data", (1000, 5), "f8", **options)
    data.id.write_direct_chunk((0, 0), bytes(1000))


def two_tables(file):
    file["monday"], file["tuesday"] = FLOATS, FLOATS


def changed(write, change):
    def write_and_change(path):
        write(path)
        path.write_bytes(change(path.read_bytes()))

    return write_and_change


def cut_off(content):
    return content[: len(content) // 2]


def scratched(content):
    middle = len(content) // 2
    return (
        content[:middle] + bytes(b ^ 0xFF for b in content[middle:][:64]) + content[middle + 64 :]
    )


GZIPPED = layouts.dataset(FLOATS, compression="gzip", chunks=(20_000, 5))
CALLS = frame(side=pd.Series([pd.Timestamp(0)] * layouts.ROWS, dtype=object))

LEAVING = {
    "link.h5": (external_link, "a link to another file"),
    "soft_link.h5": (soft_link_through_an_external_one, "a link to another file"),
    "storage.h5": (external_storage, "stored in another file"),
    "virtual.h5": (virtual, "a virtual dataset"),
}

CASES = {name: (with_h5py(fill), IN_DATA, says) for name, (fill, says) in LEAVING.items()} | {
    "linked_column.h5": (columns(z=h5py.ExternalLink("z.h5", "/z")), {}, "a link to another file"),
    "circle.h5": (columns(data=h5py.SoftLink("/data")), IN_DATA, 'no table "/data"'),
    "blosc.h5": (to_hdf(frame(), complevel=5, complib="blosc"), {}, 'complib="zlib"'),
    "blosc_table.h5": (
        to_hdf(frame(), format="table", complevel=5, complib="blosc2"),
        {},
        "Blosc2",
    ),
    "endless.h5": (unwritten((10**15, 5), (1000, 5)), NUMBERED, "the limit is 2000000000"),
    "wide.h5": (layouts.dataset(np.zeros((5000, 5000), "i1")), NUMBERED, "the limit is 4096"),
    "unwritten.h5": (unwritten((10**9, 5), (1000, 5)), NUMBERED, "never written"),
    "chunks.h5": (with_h5py(huge_chunks), NUMBERED, "with smaller chunks"),
    "cube.h5": (
        layouts.dataset(np.zeros((9, 5, 5))),
        NUMBERED | {"dataset": "week/data"},
        "two dim",
    ),
    "two.h5": (with_h5py(two_tables), NUMBERED, '"/monday", "/tuesday". Choose one'),
    "wide_floats.h5": (columns(z=FLOATS[:, 4].astype(np.longdouble)), {}, "up to 64 bits"),
    "latin_1.h5": (with_h5py(lambda file: file.update({b"\xb5": FLOATS})), NUMBERED, "not UTF-8"),
    "ragged.h5": (columns(z=FLOATS[:-1, 4]), {}, '"z" has 69999'),
    "levels.h5": (to_hdf(frame().set_index(["t", "side"])), {}, "reset_index()"),
    "objects.h5": (to_hdf(CALLS), {}, "neither text nor numbers"),
    "cut.h5": (changed(GZIPPED, cut_off), NUMBERED, "truncated"),
    "scratched.h5": (changed(GZIPPED, scratched), NUMBERED, "fails from row"),
    "cut.parquet": (changed(arrow(), cut_off), {}, "cut off or never closed"),
    "scratched.parquet": (changed(arrow(write_page_checksum=True), scratched), {}, "checksum"),
    "brotli.parquet": (arrow(compression="brotli"), {}, "Brotli. Save it again with snappy"),
    "lists.parquet": (layouts.nested, {"columns": '["lists*", "acc.y", "acc.z"]'}, "holds lists"),
}


def findings(instep, folder, name, write, mapping):
    (folder / "P01").mkdir()
    write(folder / "P01" / name)
    (folder / "study.toml").write_text(f'timezone = "UTC"\n{mapping}')
    done = instep(
        "inspect", folder / "P01", "--json", "--study", folder / "study.toml", status=1
    )
    assert str(folder) not in done.stdout
    found = json.loads(done.stdout)
    return found["streams"], " ".join(finding["message"] for finding in found["findings"])


@pytest.mark.parametrize("name", CASES)
def test_the_message_names_the_cause(instep, tmp_path, name):
    write, differences, says = CASES[name]
    streams, said = findings(instep, tmp_path, name, write, layouts.mapping(name, differences))
    assert says in said
    assert not streams or "scratched" in name
    if name in LEAVING:
        with h5py.File(tmp_path / "P01" / name) as file:
            np.testing.assert_array_equal(file["data"], FLOATS)


@pytest.mark.parametrize("name", ["link.h5", "blosc.h5", "cut.h5", "cut.parquet", "brotli.parquet"])
def test_the_cause_is_also_named_before_there_is_a_mapping(instep, tmp_path, name):
    write, _, says = CASES[name]
    assert says in findings(instep, tmp_path, name, write, "")[1]


@pytest.mark.parametrize("name", ["empty.h5", "empty.parquet"])
def test_a_table_without_rows_gives_no_samples(instep, tmp_path, name):
    write = to_hdf(frame()[:0]) if name.endswith("h5") else frame()[:0].to_parquet
    streams, said = findings(instep, tmp_path, name, write, layouts.mapping(name, {}))
    assert not streams and "only a header" in said


def test_a_path_that_is_not_utf_8_is_explained_and_not_shown(instep, tmp_path):
    name, write = os.fsdecode(b"Zo\xeb.h5"), layouts.dataset(FLOATS)
    said = findings(instep, tmp_path, name, write, layouts.mapping("*.h5", NUMBERED))[1]
    assert "its path is not UTF-8" in said
