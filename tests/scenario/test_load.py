import re

import pytest
from typer.testing import CliRunner

from fxmodel import InputError, load_scenario, read_golden, write_scenario
from fxmodel.cli.assignments import parse_overrides
from fxmodel.cli.main import app
from fxmodel.scenario.builtin import BUILT_IN


@pytest.mark.parametrize(
    ("assignment", "message"),
    [
        ("teq.tap=8", "unknown key teq.tap; did you mean teq.taps?"),
        ("tq.taps=8", "did you mean teq?"),
        ("link.taps=8", "did you mean teq.taps?"),
        ("teq.rounding=floor", "did you mean rounding.teq_out?"),
        ("bits.zzz=8", "the keys here are adc, teq_coef"),
        ("bits.adc=1", "bits.adc should be greater than or equal to 2, not 1"),
        ("bits.adc=99", "bits.adc should be less than or equal to 32"),
        ("bits.adc=true", "bits.adc should be a valid integer"),
        ("bits={adc=32, teq_coef=32}", "bits.adc and bits.teq_coef are too wide together"),
        ("link.tones=[33, 256]", "within 1 to 255"),
        ("link.tones=[90, 80]", "must rise"),
        ("link.tones=[]", "link.tones should be [first, last]"),
        ("link.fft_size=128", "the tones of a 128-point FFT"),
        ("link.fft_size=500", "power of two"),
        ("link.prefix=513", "longer than link.fft_size"),
        ("link.gap_db=nan", "link.gap_db should be"),
        ("teq.delay=-1", 'teq.delay should be "auto" or'),
        ("teq.method=best", "'max-rate'"),
        ("teq=3", "teq should be a table"),
        ("scaling.fft_schedule=[1, 1]", "needs 9 entries"),
        ("channel={loop='csa1', file='h.txt'}", "only one of channel.loop and channel.file"),
        ("channel.sections=[{cable='26awg'}]", "either feet or metres"),
        ("channel.sections=[{cable='26awg', meters=5}]", "did you mean channel.sections.0.metres?"),
        ("format=2", "the only scenario format"),
        ("taps", "section.key=value"),
    ],
)
def test_a_bad_scenario_gets_one_line_with_the_cause(assignment, message):
    with pytest.raises(InputError, match=re.escape(message)) as caught:
        load_scenario(None, parse_overrides([assignment]))
    assert "\n" not in str(caught.value)


@pytest.mark.parametrize(
    ("value", "message"),
    [
        ("[" * 40 + "]" * 40, "nested more than 32 deep"),
        ("{a=" * 3000 + "1" + "}" * 3000, "nested more than 32 deep"),
        ("{" + "a." * 1200 + "b=1}", "nested more than 32 deep"),
        ("7" * 400, "too large"),
        ("7" * 6000, "too large"),
        ("0x" + "f" * 6000, "too large"),
    ],
    ids=range(6),
)
def test_deep_nesting_and_huge_numbers_get_one_short_line_and_status_2(value, message, tmp_path):
    (tmp_path / "s.toml").write_text(f"[link]\ngap_db = {value}")
    for arguments in ([str(tmp_path / "s.toml")], ["--set", f"link.gap_db={value}"]):
        result = CliRunner().invoke(app, ["design", *arguments], catch_exceptions=False)
        (line,) = result.output.splitlines()
        assert (result.exit_code, message in line, len(line) < 300) == (2, True, True)


@pytest.mark.parametrize("text", ["[" * 100_000, '{"format": ' + "7" * 6000 + "}"], ids=["deep", "huge"])
def test_so_they_do_in_a_manifest(text, case_copy):
    (case_copy / "manifest.json").write_text(text)
    with pytest.raises(InputError, match=r"manifest.json: .*(32 deep|too large)$"):
        read_golden(case_copy)


def test_set_takes_toml_values_and_bare_words():
    parsed = parse_overrides(["a.b=3", "a.c = [1, 2]", "a.d=half-up", "a.e=false", "a.f=x=y.txt"])
    assert parsed == {"a.b": 3, "a.c": [1, 2], "a.d": "half-up", "a.e": False, "a.f": "x=y.txt"}


def test_overrides_change_one_value_of_a_profile_and_replace_the_channel():
    scenario = load_scenario("csa2", {"link.prefix": 16, "channel.file": "h.txt"})
    link = load_scenario(scenario, {"link.profile": "adsl-up"}).link.resolved
    assert (link.fft_size, link.prefix, scenario.channel.loop) == (128, 16, None)


@pytest.mark.parametrize("name", BUILT_IN)
def test_init_writes_what_was_asked_for(name, tmp_path):
    scenario = load_scenario(name, {"link.tones": [[3, 9], [20, 30]], "rounding.fft": "floor"})
    assert load_scenario(write_scenario(scenario, tmp_path / "s.toml")).model_dump() == scenario.model_dump()


def test_a_channel_file_is_found_beside_its_scenario(tmp_path):
    scenario = load_scenario(None, {"channel.file": tmp_path / "h é.txt"})
    path = write_scenario(scenario, tmp_path / "deep" / "s.toml")
    assert load_scenario(path).channel.file.resolve() == (tmp_path / "h é.txt").resolve()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_scenario_files_from_windows_open(encoding, tmp_path):
    (tmp_path / "s.toml").write_bytes("# 5 µs\r\n[teq]\r\ntaps = 9\r\n".encode(encoding))
    assert load_scenario(tmp_path / "s.toml").teq.taps == 9


def test_missing_and_broken_files_are_named(tmp_path):
    (tmp_path / "s.toml").write_text("[teq\n")
    for source, message in [
        (tmp_path / "s.toml", "line 1"),
        ("adsl-dwn", "did you mean adsl-down"),
        ("x.toml", "no such"),
    ]:
        with pytest.raises(InputError, match=message):
            load_scenario(source)


def test_capitals_and_quoted_numbers_mean_the_same(tmp_path):
    text = '[Link]\nGap_dB = "9,8"\n[CHANNEL]\nloop = "CSA2"\n[teq]\ntaps = " 9"\nsymmetric = "FALSE"\n'
    (tmp_path / "s.toml").write_text(text)
    found = load_scenario(tmp_path / "s.toml")
    assert (found.link.gap_db, found.channel.loop, found.teq.taps, found.teq.symmetric) == (
        9.8,
        "csa2",
        9,
        False,
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[link]\ngap_db = 9,8", "line 2.*decimal point"),
        ('[channel]\nfile = "C:\\data\\h.txt"', "line 2.*single quotes"),
        ("[teq]\ntaps = 3\nTaps = 4", "taps is given twice"),
        ('[sim]\nsymbols = "1,000"', "sim.symbols should be a valid integer"),
    ],
)
def test_slips_in_a_scenario_file_get_their_cure(text, message, tmp_path):
    (tmp_path / "s.toml").write_text(text)
    with pytest.raises(InputError, match=message):
        load_scenario(tmp_path / "s.toml")
