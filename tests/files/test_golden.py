import shutil

import numpy as np
import pytest

from fxmodel import InputError, read_golden
from fxmodel.files.hexfile import decode_hex, hex_header, hex_lines
from tests.support import COMMITTED, edit_manifest, edit_stream


def test_hex_is_twos_complement_masked_to_the_width():
    words = np.array([-3, 100, -4096, 4095])
    data = hex_header("x", 13, signed=True) + hex_lines(words, 13)
    assert data == b"// x: signed, 13 bits\n1ffd\n0064\n1000\n0fff\n"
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


def test_a_set_that_lost_a_case_or_has_a_later_index_is_refused(tmp_path):
    folder = shutil.copytree(COMMITTED, tmp_path / "set")
    shutil.rmtree(folder / "ties")
    with pytest.raises(InputError, match="cut short: its case ties is missing"):
        read_golden(folder)
    (folder / "cases.json").write_text('{"format": 2}')
    with pytest.raises(InputError, match="its format is 2"):
        read_golden(folder)


def test_a_stream_cannot_be_a_link_out_of_its_folder(case_copy, tmp_path):
    outside = (case_copy / "teq_in.hex").rename(tmp_path / "outside.hex")
    (case_copy / "teq_in.hex").symlink_to(outside)
    with pytest.raises(InputError, match="outside its case's folder"):
        read_golden(case_copy)


def test_links_to_cases_of_one_name_stay_two_cases(tmp_path):
    for name in "ab":
        (tmp_path / name).symlink_to(COMMITTED / "ties")
    assert [case.name for case in read_golden(tmp_path)] == ["a", "b"]


def test_a_set_is_found_one_folder_down_unless_there_are_several(tmp_path):
    shutil.copytree(COMMITTED / "ties", tmp_path / "first" / "ties")
    assert [case.name for case in read_golden(tmp_path)] == ["ties"]
    shutil.copytree(COMMITTED / "ties", tmp_path / "second" / "ties")
    with pytest.raises(InputError, match=r"several golden sets; name one of .*first, .*second"):
        read_golden(tmp_path)
