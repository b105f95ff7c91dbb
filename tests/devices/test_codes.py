"""Layers' codes on each family of machine, judged by its emulator's ink, clock and servo."""

from dataclasses import replace

import pytest

from plotterd.devices.driver import Stop
from plotterd.devices.ebb.emulator.servo import ServoOutput
from plotterd.devices.ebb.encoder import encode
from plotterd.devices.protocols import protocol_of
from plotterd.jobs.raw import send_raw
from plotterd.paths import Paths
from tests.commands import facts, refusal
from tests.devices.bench import Bench
from tests.devices.coded import LINE_MM, coded_drawing, coded_svg, timed_strokes

FAMILIES = ["axidraw-v3", "hp7475a", "grbl-servo", "marlin", "calcomp-1043", "calcomp-565"]
AXIDRAW_TOP_MM_S = 8.6979 * 25.4  # 110% in the AxiDraw software, and 100% in the NextDraw's
USUAL_PULSE = 15248  # what the AxiDraw software sends for a height of 30
LOW_PULSE = 11653  # and for 10


def loaded(device, *names, lines=1, **changes):
    bench = Bench(device, **changes)
    return bench.load(coded_drawing(bench.bed.page, *names, lines=lines))


def assert_whole(bench):
    assert bench.emulator.faults == []
    assert max(bench.gap_mm(), bench.stray_mm()) <= bench.rounding_mm + bench.profile.tolerance_mm


@pytest.fixture
def summary_of(tmp_path):
    def summary(device, *names, flags=()):
        (tmp_path / "a.svg").write_text(coded_svg(*names))
        return facts("export", tmp_path / "a.svg", "-d", device, "-o", tmp_path / "b.svg", *flags)

    return summary


@pytest.fixture
def drops(monkeypatch):
    """The width of each pulse that lowers an emulated AxiDraw's pen."""
    widths = []
    send = ServoOutput.send

    def sent(servo, pulse):
        send(servo, pulse)
        if pulse.was_asked_for and not servo.pen_up:
            widths.append(pulse.width)

    monkeypatch.setattr(ServoOutput, "send", sent)
    return widths


@pytest.mark.parametrize("device", FAMILIES)
def test_a_layer_pauses_and_then_waits_before_its_first_stroke(device):
    bench = loaded(device, "first", "!+D9000 second", "third")
    strokes = timed_strokes(bench)
    asked = []
    bench.operator.attend = lambda prompt, _: asked.append((prompt, len(strokes), bench.emulator.now_s))
    assert bench.plot()
    ((prompt, strokes_before, asked_s),) = asked
    assert (prompt.reason, strokes_before) == ("layer", 1)
    assert "second" in prompt.message
    assert 9 <= strokes[1][0] - asked_s < 11.5
    assert bench.plotted_s == pytest.approx(bench.seconds, rel=0.1)
    assert_whole(bench)


def test_a_pause_at_a_change_of_pen_is_one_prompt():
    bench = loaded("axidraw-v3", "!1", "!2")
    assert bench.plot()
    assert bench.operator.prompts == ["layer", "pen"]


@pytest.mark.parametrize(
    ("device", "full_scale"),
    [("axidraw-v3", 110), ("nextdraw-8511", 100), ("hp7475a", 110), ("grbl-z", 110), ("marlin", 110)],
)
def test_a_speed_is_the_axidraw_softwares_and_ends_with_its_layer(device, full_scale):
    bench = loaded(device, "before", "+S2", "after")
    strokes = timed_strokes(bench)
    assert bench.plot()
    before_s, slow_s, after_s = (end_s - start_s for start_s, end_s in strokes[-3:])
    assert LINE_MM / slow_s == pytest.approx(AXIDRAW_TOP_MM_S * 2 / full_scale, rel=0.04)
    assert after_s == pytest.approx(before_s, abs=0.05)


def test_a_speed_is_held_to_the_machines_own(summary_of):
    assert "100 mm/s" in summary_of("grbl-servo", "+S110")["warnings"][0]
    assert loaded("grbl-servo", "+S110").plan.legs[0].motion.draw_mm_s == 100


def test_a_layers_speed_outranks_the_option_and_says_so(summary_of):
    summary = summary_of("axidraw-v3", "+S1", flags=["--pen-speed", 100])
    assert summary["seconds"] > LINE_MM / 2.01
    assert "--pen-speed" in summary["notes"][-1]


@pytest.mark.parametrize("overlap_lift", [False, True])
@pytest.mark.parametrize("as_file", [False, True])
def test_a_height_is_the_axidraw_softwares_pulse_and_ends_with_its_layer(drops, as_file, overlap_lift):
    bench = loaded("axidraw-v3", "a", "+H10", "+H50", "b", lines=2, ebb={"overlap_lift": overlap_lift})
    if as_file:
        with bench.connected() as connection:
            assert send_raw(encode(bench.plan), connection, bench.operator)
    else:
        assert bench.plot()
    assert drops == [pulse for pulse in (USUAL_PULSE, LOW_PULSE, 18843, USUAL_PULSE) for _ in range(2)]
    assert_whole(bench)


@pytest.mark.parametrize(
    ("device", "usual", "lighter"),
    [("grbl-z", "Z-2", "Z-0.667"), ("grbl-servo", "S80", "S57"), ("marlin", "S30", "S50")],
)
def test_a_gcode_pen_draws_a_third_of_the_way_up_at_a_height_of_40(device, usual, lighter):
    bench = loaded(device, "a", "+H40", "+H0", "b")
    words = protocol_of(bench.profile).encode(bench.plan).decode().split()
    assert [word for word in words if word in (usual, lighter)] == [usual, lighter, usual, usual]
    assert bench.plot()
    assert_whole(bench)


@pytest.mark.parametrize(
    ("device", "name"),
    [
        *(("calcomp-565", "+S20"), ("calcomp-1043", "+H20"), ("hp7475a", "+H20"), ("axidraw-v3", "+H60")),
        *(("grbl-z", "+H29"), ("marlin", "+H45"), ("grbl-solenoid", "+H40"), ("grbl-servo-inverted", "+H40")),
    ],
)
def test_a_code_that_a_machine_cannot_obey_is_named(summary_of, device, name):
    (warning,) = summary_of(device, "plain", name)["warnings"]
    assert f"{name} was not used" in warning


def test_a_height_at_which_the_pen_would_not_draw_is_not_sent(drops):
    assert loaded("axidraw-v3", "+H90", "+H45", ebb={"clearance_pct": 40}).plot()
    assert drops == [USUAL_PULSE] * 2


@pytest.mark.parametrize(
    ("strokes_begun", "lag_s", "prompts"),
    [(1, 0.0, 1), (3, 4.0, 2), (6, 0.0, 1), (9, 0.0, 1)],
    ids=["before", "in its delay", "inside", "after"],
)
@pytest.mark.parametrize("device", ["axidraw-v3", "hp7475a"])
def test_a_killed_plot_resumes_with_each_layers_codes(drops, device, strokes_begun, lag_s, prompts):
    changes = {"hpgl": {"checkpoint_s": 0.1}} if device == "hp7475a" else {}
    bench = loaded(device, "a", "!+D8000+S10+H10", "b", lines=3, **changes)
    strokes = timed_strokes(bench)
    bench.kill_when(
        lambda: len(strokes) >= strokes_begun and bench.emulator.now_s >= strokes[-1][0] + lag_s,
    )
    bench.wait(10)
    assert bench.plot()
    assert bench.operator.prompts.count("layer") == prompts
    assert_whole(bench)
    ink = bench.ink()
    is_coded = [45 < y < 51 for y in ink.starts[:, 1]]
    for length_mm, (start_s, end_s), coded in zip(ink.lengths(), strokes, is_coded, strict=True):
        if length_mm > LINE_MM / 2:
            assert (length_mm / (end_s - start_s) < 21) == coded
    if device == "axidraw-v3":
        assert drops == [LOW_PULSE if coded else USUAL_PULSE for coded in is_coded]


def test_a_delay_can_be_paused_and_cancelled():
    bench = loaded("hp7475a", "+D3600000")
    bench.operator.attend = lambda prompt, _: bench.operator.cancel()
    assert not bench.plot(bench.cue(20, lambda _: bench.operator.pause(Stop.STROKE_END)))
    assert bench.plotted_s < 21
    assert bench.pen.marks == 0


def test_progress_counts_a_delay_down():
    bench = loaded("hp7475a", "+D60000")
    shown = []
    bench.operator.show = shown.append
    assert bench.plot()
    assert any("waiting 30 s" in str(progress) and 30 < progress.seconds_left < 40 for progress in shown)
    assert "waiting" not in str(shown[-1])


def test_a_delay_of_days_is_refused(tmp_path):
    (tmp_path / "a.svg").write_text(coded_svg("+D999999999"))
    assert "24 hours" in refusal("export", tmp_path / "a.svg", "-o", tmp_path / "a.hpgl")


def test_a_layer_that_is_left_empty_passes_on_its_pause_and_delay():
    bench = Bench("hp7475a")
    drawing = coded_drawing(bench.bed.page, "!+D500+S5", "+D250")
    emptied, kept = drawing.layers
    (leg,) = bench.load(replace(drawing, layers=(replace(emptied, paths=Paths.empty()), kept))).plan.legs
    assert (leg.codes.pause, leg.delay_s, leg.motion) == (True, 0.75, bench.profile.motion)
