import numpy as np
import pytest

from fxmodel import InputError, read_golden
from fxmodel.files.hexfile import decode_hex, encode_hex
from fxmodel.files.staging import staged
from tests.support import edit_manifest, edit_stream


def test_hex_is_twos_complement_masked_to_the_width():
    words = np.array([-3, 100, -4096, 4095])
    data = encode_hex("x", words, 13, signed=True)
    assert data == b"// x: signed, 13 bits, 4 words\n1ffd\n0064\n1000\n0fff\n"
    assert decode_hex("x", data, 13, signed=True).tolist() == words.tolist()


def change_text(case, edit):
    (case / "teq_out.hex").write_text(edit((case / "teq_out.hex").read_text()))


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda case: change_text(case, lambda text: text[:-60]), "but the manifest says"),
        (lambda case: change_text(case, lambda text: text.replace("1\n", "0\n", 1)), "SHA-256"),
        (lambda case: edit_stream(case, "teq_out", lambda words: [1 << 20, *words[1:]]), "line 2"),
        (lambda case: (case / "fft_in.hex").unlink(), "no such file"),
        (lambda case: (case / "manifest.json").unlink(), "manifest.json: no such file"),
        (lambda case: (case / "manifest.json").write_text("{"), "not valid JSON"),
        (lambda case: edit_manifest(case, lambda m: m.update(format=2)), "its format is 2"),
        (lambda case: edit_manifest(case, lambda m: m["teq"].pop("shift")), "teq.shift"),
        (lambda case: edit_manifest(case, lambda m: m["streams"].pop("teq_out")), "teq_out is missing"),
        (lambda case: edit_manifest(case, lambda m: m["streams"]["teq_in"].update(bits=15)), "the file says"),
        (
            lambda case: edit_manifest(case, lambda m: m["streams"]["teq_in"].update(file="../x")),
            "teq_in.file",
        ),
    ],
)
def test_a_damaged_set_is_refused_with_the_cause(damage, message, case_copy):
    damage(case_copy)
    with pytest.raises(InputError, match=message):
        read_golden(case_copy.parent)


def test_an_empty_folder_is_no_set(tmp_path):
    with pytest.raises(InputError, match="no golden cases"):
        read_golden(tmp_path)


def test_a_manifest_for_the_teq_alone_is_enough(case_copy):
    (full,) = read_golden(case_copy)

    def strip(manifest):
        for key in ("about", "adc", "prefix", "fft", "feq"):
            del manifest[key]
        del manifest["teq"]["coef_bits"], manifest["teq"]["symmetric"]
        manifest["streams"] = {name: manifest["streams"][name] for name in ("teq_in", "teq_out")}

    edit_manifest(case_copy, strip)
    (case,) = read_golden(case_copy)
    assert (case.teq, case.receiver) == (full.teq, None)


def test_staged_output_is_all_or_nothing_and_spares_other_files(tmp_path):
    (tmp_path / "mine.txt").write_text("mine")
    (tmp_path / "result").write_text("old")
    with pytest.raises(KeyboardInterrupt), staged(tmp_path) as scratch:
        (scratch / "result").write_text("new")
        raise KeyboardInterrupt
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {
        "mine.txt": "mine",
        "result": "old",
    }
    with staged(tmp_path) as scratch:
        (scratch / "result").write_text("new")
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {
        "mine.txt": "mine",
        "result": "new",
    }
    with pytest.raises(InputError, match="is a file"), staged(tmp_path / "result" / "below"):
        pass
