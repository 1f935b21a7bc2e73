#!/usr/bin/env python3
"""Check every day file and raw day file in a results folder against docs/day-file.md.

It uses h5py alone, so it also shows that the files open without Instep.
It exits with 1 if a file departs from the layout, or if there is no day file.
"""

import argparse
import json
import re
import sys
from collections import defaultdict
from collections.abc import Collection
from datetime import date, datetime
from pathlib import Path, PureWindowsPath
from typing import Any
from zoneinfo import ZoneInfo

import h5py  # type: ignore[import-untyped, unused-ignore]
import numpy as np

# The type of each attribute or column, as `kind_of` names it.
Fields = dict[str, str]
# For each patient, recording and stream or event table: its length, and the rows found so far.
Shares = dict[tuple[str, ...], list[tuple[int, list[list[int]]]]]

HEADER = dict.fromkeys(["format", "program_version", "patient", "date", "timezone"], "text")
HEADER |= {"format_version": "u4", "day_start": "f8", "day_end": "f8"}
DAY = dict.fromkeys(["reference", "date_basis", "verdicts", "review"], "text")
DAY |= {"overrides": "text", "accepted": "text"}
DAY |= {"pipeline": "text", "sources": "text", "rate_hz": "f8"}
DEVICE = dict.fromkeys(["kind", "site", "site_source", "side", "serials"], "text")
STREAM = {"unit": "text", "channels": "text[]", "filters": "text"}
PART = {"recording": "text", "part": "u4"}
CLOCK = PART | {"piece": "u4", "device_time": "f8", "time": "f8", "uncertainty_s": "f8"}
JUMPS = PART | {"kind": "text", "time": "f8", "device_time": "f8"}
JUMPS |= {"earliest_device_time": "f8", "latest_device_time": "f8"}
JUMPS |= {"size_s": "f8", "size_uncertainty_s": "f8"}
EVENTS = {"time": "f8", "value": "f8", "label": "text"}
RECORDING = dict.fromkeys(["id", "format", "clock", "attributes", "files"], "text")
RECORDING |= {"findings": "text", "event_tables": "text"}
RAW_STREAM = {"unit": "text", "channels": "text[]", "timing": "text"}
RAW_STREAM |= {"rows": "text", "rows_in_part": "u8"}
RAW_EVENTS = {"time_ns": "i8", "value": "f8", "label": "text", "row": "u8"}

BITS = ["interpolated", "artefact", "clipped", "frozen", "not_worn", "filter_edge", "idle_sleep"]
CALIBRATION = {"recording", "part", "outcome", "poses", "gain", "offset_m_s2"}
CALIBRATION |= {"error_before_m_s2", "error_after_m_s2"}
REFUSALS = {"too_few_poses", "poses_too_alike", "poor_fit"}
VERDICTS = {"synchronised", "uncertain", "not_synchronised"}
SITE_SOURCES = {"study", "file", "name", "path", "vendor"}
DATE_BASES = {"confirmed", "unconfirmed", "disputed", "outvoted"}
NOT_STREAMS = {"clock", "events", "flags", "jumps", "sync_uncertainty"}
UNITS = dict.fromkeys(["acc", "linear_acc", "gravity"], "m/s²")
UNITS |= {"gyro": "rad/s", "gyro_slow": "rad/s", "eda": "µS", "temp": "°C"}
UNITS |= {"pressure": "N/cm²", "force": "N"}


class LayoutError(Exception):
    """A departure from the documented layout."""


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("results", type=Path)
    parser.add_argument(
        "--some-days", action="store_true", help="allow missing raw days, as after run --day"
    )
    arguments = parser.parse_args()
    results: Path = arguments.results
    days = sorted(results.glob("*/*.h5"))
    raw_days = sorted([*results.glob("*/raw/*.h5"), *results.glob("*/raw/set-aside/*.h5")])
    faults = [f"{path}: was left unfinished" for path in results.rglob(".*.partial")]
    if not days:
        faults.append(f"{results}: holds no <patient>/<date>.h5")
    shares: Shares = defaultdict(list)
    for path in days + raw_days:
        patient = path.relative_to(results).parts[0]
        try:
            with h5py.File(path, "r") as file:
                check_storage(file)
                if path in days:
                    check_day(file, path, patient)
                else:
                    check_raw_day(file, path, patient, shares)
        except (LayoutError, OSError, LookupError, TypeError, ValueError) as error:
            faults.append(f"{path}: {error}")
    faults += misplaced_rows(shares, arguments.some_days)
    for fault in faults:
        print(fault, file=sys.stderr)
    print(f"Day files: {len(days)}. Raw day files: {len(raw_days)}. Faults: {len(faults)}.")
    return 1 if faults else 0


def check_day(file: h5py.File, path: Path, patient: str) -> None:
    reviewer = {name: "text" for name in ("accepted_by", "accepted_at") if name in file.attrs}
    tolerance = {"tolerance_s": "f8"} if "tolerance_s" in file.attrs else {}
    check_header(file, path, patient, "instep-day", DAY | reviewer | tolerance)
    require(file.attrs["accepted"] or not reviewer, file, "has a reviewer, but is not accepted")
    facts = file.attrs
    require((path.parent / "raw" / path.name).is_file(), file, "has no raw day file")
    require(facts["date_basis"] in DATE_BASES, file, "has an unknown date_basis")
    require(facts["pipeline"].strip(), file, "has no pipeline")
    require(is_text_list(facts["review"]), file, "has a review that is no list of text")
    check_sources(file, "sources")

    time = check_array(file["time"], "f8", (len(file["time"]),), {"unit": "text"})
    if len(time):
        ticks = round(time[0] * facts["rate_hz"]) + np.arange(len(time))
        require(np.array_equal(time, ticks / facts["rate_hz"]), file["time"], "is off the grid")
        inside = facts["day_start"] <= time[0] and time[-1] < facts["day_end"]
        require(inside, file["time"], "reaches outside the day")

    verdicts = {entry["device"]: entry for entry in json.loads(facts["verdicts"])}
    require(set(verdicts) <= set(file), file, "has a verdict on a device that it lacks")
    require(facts["reference"] in verdicts, file, "has no verdict on its reference")
    for name in set(file) - {"time"}:
        check_device(file[name], len(time), verdicts.get(name))


def check_device(device: h5py.Group, rows: int, verdict: dict[str, Any] | None) -> None:
    require(isinstance(device, h5py.Group), device, "is not a group")
    for table in device.get("events", {}).values():
        in_order = np.all(np.diff(check_table(table, EVENTS)["time"]) >= 0)
        require(in_order, table, "is not in order of time")
    if verdict is None:
        require(set(device) == {"events"}, device, "has no verdict")
        return
    check_attributes(device, DEVICE | {"verdict": "text", "reason": "text"})
    site, source = device.attrs["site"], device.attrs["site_source"]
    require(source in SITE_SOURCES if site else not source, device, "has a bad site_source")
    require(device.attrs["side"] in ("", "left", "right"), device, "has a bad side")
    require(is_text_list(device.attrs["serials"]), device, "has bad serials")
    require(verdict["verdict"] in VERDICTS and verdict["reason"], device, "has a bad verdict")
    for key in "verdict", "reason":
        require(device.attrs[key] == verdict[key], device, f"and / differ on its {key}")
    streams = set(device) - NOT_STREAMS
    if not streams:
        return
    require(NOT_STREAMS - {"events"} <= set(device), device, f"has only {sorted(device)}")
    measured = {name for name in streams if "removed_from" not in device[name].attrs}
    require(set(device["flags"]) == measured, device, "does not have flags for just its streams")
    for name in streams:
        stream = device[name]
        fields = STREAM if name in measured else STREAM | {"removed_from": "text"}
        if name == "acc" and "calibrations" in stream.attrs:
            fields = fields | {"calibrations": "text"}
            check_calibration(stream, device["clock"])
        values = check_array(stream, "f4", (rows, len(stream.attrs["channels"])), fields)
        require(not np.isinf(values).any(), stream, "has infinite values")
        require(np.isnan(stream.fillvalue), stream, "is not filled with NaN")
        require(is_text_list(stream.attrs["filters"]), stream, "has no list of filters")
        require(stream.attrs.get("removed_from", name) in measured, stream, "has no origin")
        check_unit(stream, name)
    for flags in device["flags"].values():
        values = check_array(flags, "u2", (rows,), {"bits": "text[]"})
        require(list(flags.attrs["bits"]) == BITS, flags, "names other bits")
        require(np.all(values < 1 << len(BITS)), flags, "sets a bit that has no name")
    bound = device["sync_uncertainty"]
    seconds = check_array(bound, "f4", (rows,), {"unit": "text"})
    require(np.all(seconds >= 0), bound, "is negative or NaN")
    check_clock(device)


def check_calibration(stream: h5py.Dataset, clock: h5py.Dataset) -> None:
    parts = {(knot["recording"].decode(), knot["part"]) for knot in clock[()]}
    for fit in json.loads(stream.attrs["calibrations"]):
        require(set(fit) == CALIBRATION, stream, f"has the calibration {fit}")
        require((fit["recording"], fit["part"]) in parts, stream, "calibrates an unknown part")
        if fit["outcome"] == "applied":
            is_right = fit["error_after_m_s2"] < fit["error_before_m_s2"]
        else:
            is_unchanged = (fit["gain"], fit["offset_m_s2"]) == ([1] * 3, [0] * 3)
            is_right = is_unchanged and fit["outcome"] in REFUSALS
        require(is_right, stream, f"has a calibration that belies its outcome: {fit}")


def check_clock(device: h5py.Group) -> None:
    clock = device["clock"]
    knots = check_table(clock, CLOCK)
    require(len(knots) and np.all(knots["uncertainty_s"] >= 0), clock, "lacks knots or bounds")
    pieces = defaultdict(list)
    for knot in knots:
        pieces[knot["recording"], knot["part"], knot["piece"]].append(knot)
    require(list(pieces) == sorted(pieces), clock, "is not sorted")
    for piece in pieces.values():
        steps = np.diff([(knot["device_time"], knot["time"]) for knot in piece], axis=0)
        require(len(steps) and np.all(steps > 0), clock, "has a piece that does not rise")
    for jump in check_table(device["jumps"], JUMPS):
        require(jump["kind"] in (b"loss", b"repeat"), device["jumps"], "has an unknown kind")
        require((jump["recording"], jump["part"], 0) in pieces, device["jumps"], "has no clock")


def check_raw_day(file: h5py.File, path: Path, patient: str, shares: Shares) -> None:
    check_header(file, path, patient, "instep-raw-day", {"set_aside": "u1"})
    set_aside = path.parent.name == "set-aside"
    require(file.attrs["set_aside"] == set_aside, file, "is in the wrong folder for set_aside")
    require(set_aside or (path.parents[1] / path.name).is_file(), file, "has no day file")
    numbered = {f"recording_{index:03}" for index in range(max(len(file), 1))}
    require(set(file) == numbered, file, f"holds {sorted(file)}")
    for recording in file.values():
        renamed = {"kinds": "text"} if "kinds" in recording.attrs else {}
        check_attributes(recording, RECORDING | renamed)
        facts = recording.attrs
        require(facts["clock"] in ("phone", "free_running"), recording, "has an unknown clock")
        require(isinstance(json.loads(facts["attributes"]), dict), recording, "has bad attributes")
        require(isinstance(json.loads(facts["findings"]), list), recording, "has bad findings")
        check_sources(recording, "files")
        counts = {(t["device"], t["name"]): t["rows"] for t in json.loads(facts["event_tables"])}
        for (device_name, name), count in counts.items():
            shares[patient, facts["id"], device_name, "events", name].append((count, []))
        for part_name, part in recording.items():
            require(re.fullmatch(r"part_\d{3,}", part_name), part, "is not a part")
            for device_name, device in part.items():
                for name in set(device) - {"events"}:
                    share = check_raw_stream(device[name], name)
                    shares[patient, facts["id"], part_name, device_name, name].append(share)
                for name, table in device.get("events", {}).items():
                    numbers = check_table(table, RAW_EVENTS)["row"].tolist()
                    rows = [[row, row + 1] for row in numbers]
                    share = counts[device_name, name], rows
                    shares[patient, facts["id"], device_name, "events", name].append(share)


def check_raw_stream(stream: h5py.Group, name: str) -> tuple[int, list[list[int]]]:
    timing = stream.attrs.get("timing")
    require(timing in ("counted", "stamped"), stream, "has an unknown timing")
    check_attributes(stream, RAW_STREAM | ({"rate_hz": "f8"} if timing == "counted" else {}))
    check_unit(stream, name)
    require(set(stream) == {"time_ns", "values"}, stream, f"holds {sorted(stream)}")
    rows = json.loads(stream.attrs["rows"])
    count = sum(end - start for start, end in rows)
    require(count > 0, stream, "is empty")
    check_array(stream["time_ns"], "i8", (count,), {})
    check_array(stream["values"], "f4", (count, len(stream.attrs["channels"])), {})
    return int(stream.attrs["rows_in_part"]), rows


def misplaced_rows(shares: Shares, some_days: bool) -> list[str]:
    """Each sample and event must be in exactly one raw day file."""
    faults = []
    for key, found in shares.items():
        totals = {total for total, _ in found}
        ranges = sorted(rows for _, day in found for rows in day)
        ends = [0, *(end for _, end in ranges)]
        gaps = np.array([*(start for start, _ in ranges), max(totals)]) - ends
        if len(totals) > 1:
            faults.append(f"{'/'.join(key)}: the raw days differ on its length")
        elif np.any(gaps < 0):
            faults.append(f"{'/'.join(key)}: has rows twice, or past its end")
        elif gaps.any() and not some_days:
            faults.append(f"{'/'.join(key)}: {gaps.sum()} rows are in no raw day")
    return faults


def check_header(file: h5py.File, path: Path, patient: str, kind: str, more: Fields) -> None:
    check_attributes(file, HEADER | more)
    facts = file.attrs
    require((facts["format"], facts["format_version"]) == (kind, 1), file, f"is not {kind} 1")
    require((facts["patient"], facts["date"]) == (patient, path.stem), file, "is misfiled")
    start = datetime.fromtimestamp(facts["day_start"], ZoneInfo(facts["timezone"]))
    require(start.date() == date.fromisoformat(path.stem), file, f"starts on {start}")
    hours = (facts["day_end"] - facts["day_start"]) / 3600
    require(22 <= hours <= 26, file, f"is {hours} hours long")


def check_storage(file: h5py.File) -> None:
    """Only what every HDF5 1.10 can read, and no time stamps."""
    require(file.id.get_create_plist().get_version()[0] <= 3, file, "has a late superblock")

    def check_link(name: str, link: object) -> None:
        require(isinstance(link, h5py.HardLink), file, f"has a soft or external link, {name}")
        item = file[name]
        require(not item.id.get_create_plist().get_obj_track_times(), item, "has time stamps")
        if isinstance(item, h5py.Dataset):
            plist = item.id.get_create_plist()
            filters = {plist.get_filter(index)[0] for index in range(plist.get_nfilters())}
            built_in = {h5py.h5z.FILTER_SHUFFLE, h5py.h5z.FILTER_DEFLATE}
            require(filters <= built_in, item, "needs a filter other than shuffle and deflate")

    links: dict[str, object] = {}
    file.visititems_links(links.__setitem__)
    for name, link in links.items():
        check_link(name, link)


def check_sources(owner: h5py.Group, attribute: str) -> None:
    sources = json.loads(owner.attrs[attribute])
    require(sources, owner, f"has no {attribute}")
    for source in sources:
        require(set(source) == {"path", "bytes", "xxh128"}, owner, f"has the source {source}")
        require(re.fullmatch("[0-9a-f]{32}", source["xxh128"]), owner, "has a bad hash")
        require(not PureWindowsPath(source["path"]).anchor, owner, "names an absolute path")


def check_unit(stream: h5py.HLObject, name: str) -> None:
    unit = stream.attrs["unit"]
    require(unit == UNITS.get(name, unit), stream, f"is in {unit}")


def check_array(array: h5py.Dataset, kind: str, shape: Collection[int], fields: Fields) -> Any:
    found = kind_of(array.dtype), array.shape
    require(found == (kind, shape), array, f"is {found}, not {kind, shape}")
    check_attributes(array, fields)
    return array[()]


def check_table(table: h5py.Dataset, columns: Fields) -> Any:
    found = [(name, kind_of(table.dtype[name])) for name in table.dtype.names or ()]
    require(table.ndim == 1 and found == list(columns.items()), table, f"has the columns {found}")
    return table[()]


def check_attributes(owner: h5py.HLObject, fields: Fields) -> None:
    stored = {name: owner.attrs.get_id(name) for name in owner.attrs}
    found = {name: kind_of(a.dtype) + "[]" * len(a.shape) for name, a in stored.items()}
    missing, extra = sorted(fields.items() - found.items()), sorted(found.items() - fields.items())
    require(found == fields, owner, f"lacks the attributes {missing}, and should not have {extra}")


def kind_of(dtype: np.dtype[Any]) -> str:
    return "text" if h5py.check_string_dtype(dtype) == ("utf-8", None) else dtype.str[1:]


def is_text_list(text: str) -> bool:
    items = json.loads(text)
    return isinstance(items, list) and all(isinstance(item, str) for item in items)


def require(holds: object, item: h5py.HLObject, otherwise: str) -> None:
    if not holds:
        raise LayoutError(f"{item.name} {otherwise}")


if __name__ == "__main__":
    sys.exit(main())
