"""An analyst's way through the index and the day reports."""

import json
import tomllib
from datetime import datetime

import pytest
from made_study import (
    AHEAD_S,
    DAY_S,
    FAILED_DAY,
    FAILED_RECORDING,
    GOOD_DAY,
    LENGTH_S,
    MORNING_S,
    PATIENT,
    TURN_S,
)
from playwright.sync_api import expect

REASON = '=1+1 </script><script>alert("why")</script> \\n \\ \'é\' \x7f 🙂'
REVIEWER = '=Zoë <img src="x" onerror="alert(3)"> \\'


def drag(page, plot, start, end):
    """Drags across `plot`, between two shares of its width."""
    plot.scroll_into_view_if_needed()
    frame = plot.locator(".frame").evaluate("frame => frame.getBoundingClientRect().toJSON()")
    middle = frame["y"] + frame["height"] / 2
    page.mouse.move(frame["x"] + start * frame["width"], middle)
    page.mouse.down()
    page.mouse.move(frame["x"] + end * frame["width"], middle, steps=2)
    page.mouse.up()


def copied(page, source):
    button = page.locator(f"[data-copy={source}]")
    button.click()
    expect(button).to_have_text("Copied")
    return page.evaluate("navigator.clipboard.readText()")


def facts(study, day):
    return json.loads(study.file(day, "json").read_text(encoding="utf-8"))


def clock_maps(study, day):
    return {each["id"]: each["alignment"]["map"] for each in facts(study, day)["recordings"]}


def stamps(study, day):
    found = [study.file(day, ending).stat() for ending in ("h5", "html", "json")]
    return [(each.st_ino, each.st_mtime_ns) for each in found]


def test_a_dragged_window_repairs_a_failed_day_and_rewrites_no_other(study, page):
    page.goto((study.results / "index.html").as_uri())
    page.locator(f'#day-table a[href$="{FAILED_DAY}.html"]').first.click()
    expect(page.locator("h1")).to_have_text(f"{PATIENT} · {FAILED_DAY}")
    expect(page.locator("#verdict h2")).to_have_text("Not synchronised: empatica.")

    trace = page.locator(".trace", has_text="not synchronised")
    window_s = (TURN_S[0] - 3, TURN_S[1] + 3)
    drag(page, trace.locator(".plot").first, *(seconds / LENGTH_S for seconds in window_s))
    page.fill("#rotation-reason", REASON)
    text = copied(page, "rotation-toml")
    [override] = tomllib.loads(text)["override"]
    ends = [override.pop(key) for key in ("from", "to")]
    assert override == {
        "kind": "rotation",
        "patient": PATIENT,
        "recording": FAILED_RECORDING,
        "reason": REASON,
    }
    on_own_clock = [MORNING_S + DAY_S + AHEAD_S + seconds for seconds in window_s]
    assert [datetime.fromisoformat(end).timestamp() for end in ends] == pytest.approx(
        on_own_clock, abs=1.5
    )
    assert all(end.endswith("+01:00") for end in ends)

    before = clock_maps(study, GOOD_DAY), stamps(study, GOOD_DAY)
    (study.input / "overrides.toml").write_text(text, encoding="utf-8")
    study.run()
    assert (clock_maps(study, GOOD_DAY), stamps(study, GOOD_DAY)) == before
    [wristband] = [r for r in facts(study, FAILED_DAY)["recordings"] if r["id"] == FAILED_RECORDING]
    assert wristband["alignment"]["offset_s"] == pytest.approx(-AHEAD_S, abs=1 / 32)

    page.reload()
    expect(page.locator("#devices")).not_to_contain_text("not synchronised")
    expect(page.locator("#overrides q")).to_have_text(REASON)
    expect(page.locator("#rotation .plot")).to_have_count(3)


def test_the_entry_beside_a_jump_rejects_it(study, page):
    samples = study.input / PATIENT / "wrist 1" / "ACC.csv"
    lines = samples.read_text().splitlines(keepends=True)
    samples.write_text("".join(lines[: 32 * 430] + lines[32 * 437 :]))
    study.run("--prune")
    page.goto(study.file(GOOD_DAY, "html").as_uri())
    form = page.locator("#clocks .reject-jump")
    expect(form.locator("summary")).to_contain_text("s lost)")
    form.locator("summary").click()
    form.locator("input").fill(REASON)
    text = copied(page, form.locator("pre").get_attribute("id"))
    [override] = tomllib.loads(text)["override"]
    at = datetime.fromisoformat(override.pop("at")).timestamp()
    assert at == pytest.approx(MORNING_S + 2.5 + 430, abs=5)
    assert override == {
        "kind": "no_jump",
        "patient": PATIENT,
        "recording": "wrist 1",
        "reason": REASON,
    }

    (study.input / "overrides.toml").write_text(text, encoding="utf-8")
    study.run()
    page.reload()
    expect(form).to_have_count(0)
    expect(page.locator("#overrides")).to_contain_text("Contradicted. The movement on its two")


def test_the_sign_off_settles_a_review(study, page):
    page.goto(study.file(FAILED_DAY, "html").as_uri())
    expect(page.locator("#verdict")).to_contain_text("What to do next")
    [exclusion] = tomllib.loads(copied(page, "exclude-toml"))["override"]
    assert (exclusion["kind"], exclusion["recording"]) == ("exclude", FAILED_RECORDING)
    page.fill("#reviewed-reason", " ")
    expect(page.locator("[data-copy=reviewed-toml]")).to_be_disabled()
    page.fill("#reviewed-reason", REASON)
    (study.input / "overrides.toml").write_text(copied(page, "reviewed-toml"), encoding="utf-8")
    study.run()

    page.reload()
    expect(page.locator("#verdict q")).to_have_text(REASON)
    expect(page.locator("#verdict")).not_to_contain_text("What to do next")


def test_a_sign_off_names_its_reviewer_lapses_and_is_given_again(study, page):
    report, index = study.file(FAILED_DAY, "html").as_uri(), (study.results / "index.html").as_uri()

    def add(text):
        with (study.input / "overrides.toml").open("a", encoding="utf-8") as overrides:
            overrides.write(text)
        study.run()

    page.clock.set_fixed_time("2024-03-20T12:00:00Z")
    page.goto(report)
    page.fill("#reviewed-by", REVIEWER)
    text = copied(page, "reviewed-toml")
    [entry] = tomllib.loads(text)["override"]
    assert (entry["by"], entry["at"]) == (REVIEWER, "2024-03-20T17:45:00+05:45")
    assert entry["verdicts"] == {"android": "synchronised", "empatica": "not_synchronised"}
    assert [clock["recording"] for clock in entry["clocks"]] == ["phone 2", FAILED_RECORDING]
    add(text)
    page.reload()
    expect(page.locator("#verdict")).to_contain_text(f"signed off by {REVIEWER} on 2024-03-20.")
    page.goto(index)
    expect(page.locator("#day-table")).to_contain_text(f"Accepted by {REVIEWER} on 2024-03-20:")

    keys = {"kind": "offset", "patient": PATIENT, "recording": FAILED_RECORDING, "offset_s": 300}
    lines = "".join(f"{key} = {json.dumps(value)}\n" for key, value in keys.items())
    add(f"[[override]]\nreason = 'From the diary'\n{lines}")
    lapse = f"The sign-off by {REVIEWER} on 2024-03-20 has lapsed. {FAILED_RECORDING} has moved"
    page.reload()
    expect(page.locator("#day-table [data-review]")).to_contain_text(lapse)
    page.clock.set_fixed_time("2024-03-21T12:00:00Z")
    page.goto(report)
    expect(page.locator("#verdict")).to_contain_text(f"{lapse} by up to 300.000 s.")

    add(copied(page, "reviewed-toml"))
    page.reload()
    expect(page.locator("#verdict")).to_contain_text("It was signed off on 2024-03-21.")
    expect(page.locator("#lapsed")).to_have_count(0)


def test_a_good_day_draws_zooms_prints_and_fits_a_phone(study, page):
    page.goto(study.file(GOOD_DAY, "html").as_uri())
    expect(page.locator("#verdict h2")).to_have_text("Both devices are synchronised.")
    for section, plots in {"timeline": 1, "rotation": 3, "clocks": 2, "walking": 3}.items():
        expect(page.locator(f"#{section} .plot .frame")).to_have_count(plots)
    expect(page.locator("#filters .plot .frame")).to_have_count(2)
    expect(page.locator("#artefacts")).to_contain_text("Faulty samples")
    assert copied(page, "methods-text") == facts(study, GOOD_DAY)["methods"]

    timeline = page.locator("#timeline .plot")
    expect(timeline).to_contain_text("08:10")
    drag(page, timeline, 0.1, 0.2)
    expect(timeline).not_to_contain_text("08:10")
    timeline.dblclick()
    timeline.hover(position={"x": 400, "y": 20})
    expect(timeline.locator(".tip")).to_contain_text("android: recorded, 08:00:00 to 08:1")
    expect(timeline).to_contain_text("08:10")

    assert page.pdf().startswith(b"%PDF")
    page.set_viewport_size({"width": 375, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") <= 375
