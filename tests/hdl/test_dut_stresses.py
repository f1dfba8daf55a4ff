"""Filters that are wrong only where two stresses meet, and right ones that must pass all the same."""

import re
import warnings

import pytest

from fxmodel import InputError, InputWarning, ToolError
from tests.hdl.designs import LOADING
from tests.support import needs_icarus, slow_after

pytestmark = needs_icarus
BOTH = ("icarus", "verilator")
HANDSHAKE = "the arithmetic is right, and the handshake is not"
DIAGNOSES = {
    4: f"{HANDSHAKE}: it fails only when the stream pauses at the output",
    **dict.fromkeys((20, 2, 21, 26), "it fails only when input comes during a reset or straight after it"),
    **dict.fromkeys((13, 14), "it depends on its state at power-up"),
    **dict.fromkeys((1, 3, 5, 6, 7, 8, 9, 10, 11, 12, 16, 17, 18), HANDSHAKE),
    **dict.fromkeys((15, 19), "the arithmetic is right, and the design takes notice of data lines"),
    **dict.fromkeys((22, 23, 24, 25), "the reset leaves old samples or other state"),
}


@pytest.fixture
def crossed(check_design):
    def check(bug, simulator="verilator", **options):
        if bug in (19, 26):
            return check_design("crossed", {"LOADABLE": 1}, {"bug": bug}, LOADING, simulator, **options)
        idle = dict.fromkeys(LOADING.values(), 0)
        return check_design("crossed", {}, {"bug": bug, **idle}, None, simulator, **options)

    return check


@pytest.mark.parametrize("bug", slow_after(2, DIAGNOSES))
def test_a_fault_where_two_stresses_meet_fails_under_verilator(bug, crossed):
    verdict = crossed(bug)
    assert not verdict.passed
    assert not any(outcome.problem for outcome in verdict.outcomes if outcome.check == "steady")
    assert verdict.diagnosis.startswith(DIAGNOSES[bug])


@pytest.mark.filterwarnings("error::fxmodel.InputWarning")
@pytest.mark.parametrize("simulator", slow_after(1, BOTH[::-1]))
def test_the_same_filter_with_no_fault_passes_in_silence(simulator, crossed):
    assert crossed(0, simulator).failures == []


@pytest.mark.slow
def test_it_passes_with_loaded_coefficients_too(check_design):
    assert check_design("crossed", {"LOADABLE": 1}, {"bug": 0}, LOADING, "verilator").failures == []


@pytest.mark.slow
def test_a_port_map_can_promise_a_quiet_reset(crossed):
    assert crossed(20, "icarus", edit=lambda text: f"quiet_reset = true\n{text}").passed


STYLES = {
    4: ["2 samples stay inside the design"],
    3: ["out_valid waits for out_ready"],
    0: [],
    1: [],
    2: [],
}


@pytest.mark.parametrize(("style", "simulator"), slow_after(1, [(n, name) for name in BOTH for n in STYLES]))
def test_right_filters_pass(style, simulator, check_design):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        assert check_design("styles", {"STYLE": style}, simulator=simulator).failures == []
    said = [str(warning.message) for warning in caught if warning.category is InputWarning]
    assert [text[: len(start)] for text, start in zip(said, STYLES[style], strict=True)] == STYLES[style]


@pytest.mark.parametrize(
    ("bug", "simulator", "words"),
    slow_after(
        2,
        [
            (41, "icarus", r'stopped the simulation with \$finish; it last printed "too loud"'),
            (41, "verilator", r'simulation: crossed.sv:\d+: Verilog \$finish; it last printed "too loud"'),
            (42, "icarus", r"stopped the simulation with \$stop$"),
            (42, "verilator", r"crossed.sv:\d+: Verilog \$stop$"),
            *((40, name, r"crossed.sv:\d+: .*a stall of 9 clocks$") for name in BOTH),
        ],
    ),
)
def test_a_design_that_stops_or_asserts_is_quoted(bug, simulator, words, crossed):
    verdict = crossed(bug, simulator)
    assert re.search(words, verdict.failures[0])
    assert re.search(words, verdict.diagnosis)


@pytest.mark.slow
@pytest.mark.parametrize("simulator", BOTH)
def test_a_designs_own_warning_is_shown_once(simulator, crossed):
    with pytest.warns(InputWarning, match=r"says: .*crossed.sv:\d+: .*loud") as caught:
        assert crossed(43, simulator).passed
    assert len(caught) == 1


@pytest.mark.slow
def test_an_assertion_may_fail_before_the_first_reset_of_a_random_state(crossed):
    assert crossed(44).failures == []


def edited(check_design, old, new):
    source = check_design.home / "direct.v"
    source.write_text(source.read_text().replace(old, new))


@pytest.mark.slow
def test_two_drivers_are_named_and_the_reset_is_not_blamed(check_design):
    edited(check_design, "output reg signed [13:0] y", "output signed [13:0] y")
    edited(
        check_design,
        "    y <= FAULT",
        "  end\n  assign y = 0;\n  assign y = held[13:0] + x;\n  initial begin //",
    )
    with pytest.warns(InputWarning, match="MULTIDRIVEN"):
        verdict = check_design("direct", {}, simulator="verilator")
    assert "MULTIDRIVEN: direct.v" in verdict.diagnosis
    assert "reset" not in verdict.diagnosis


@pytest.mark.slow
def test_an_error_at_elaboration_is_no_pass(check_design):
    edited(check_design, "  reg late;", '  reg late;\n  if (SHIFT == 9) $error("not this shift");')
    with pytest.raises(ToolError, match="not this shift"):
        check_design("direct", {}, simulator="verilator")


@pytest.mark.parametrize("simulator", BOTH)
@pytest.mark.parametrize(
    ("ports", "constants", "message"),
    [
        ({"out_data": "word"}, {}, "out_data: the design has no port word"),
        ({"out_data": "x"}, {}, "out_data must be an output of the design, and x is an input"),
        ({"in_ready": "y"}, {}, "in_ready must be one bit, and y has 14"),
        ({"out_ready": "x_valid"}, {}, "in_valid and out_ready both drive the port x_valid"),
        ({}, {"carry": 0}, "constants: the design has no port carry"),
        ({}, {"rst": 0}, "reset and constants both drive the port rst"),
        ({}, {"bug": 64}, "64 does not fit in the 6 bits of bug"),
    ],
)
def test_only_real_ports_are_accepted(ports, constants, message, simulator, check_design):
    with pytest.raises(InputError, match=message):
        check_design("crossed", {}, constants, ports, simulator)


def test_an_input_that_is_left_out_is_held_low_and_named(check_design):
    with pytest.warns(InputWarning, match="leaves out enable, held at 0"):
        diagnosis = check_design("pipelined", {}).diagnosis
    assert diagnosis == "the output never moves: in_ready never rose, with enable held at 0"
