import numpy as np
import pytest

from fxmodel import Feq, FeqSettings, InputError, Node
from fxmodel.fixed.settings import feq_shift_range
from tests import reference
from tests.support import random_codes, random_node


@pytest.mark.parametrize("seed", range(40))
def test_matches_python_integers(seed):
    rng = np.random.default_rng(seed)
    in_bits, coef_bits = (31, 31) if seed == 0 else rng.integers(2, 32, 2).tolist()
    out, (least, most) = random_node(rng), feq_shift_range(in_bits, coef_bits)
    shifts = [least, most, *np.clip(in_bits + coef_bits - out.bits + rng.integers(-3, 6, 35), least, most)]
    real, imag = random_codes(rng, coef_bits, (2, 37))
    feq = Feq(FeqSettings(tuple(real), tuple(imag), tuple(shifts), coef_bits, in_bits, out))
    tones = random_codes(rng, in_bits, (5, 37, 2))
    expected = np.array([reference.feq(feq.settings, symbol) for symbol in tones.tolist()])
    assert np.array_equal(feq.process(tones), expected[..., 0])
    assert feq.overflows == expected[..., 1].sum()


def test_bad_tables_and_input_are_refused():
    with pytest.raises(InputError, match="for each tone"):
        FeqSettings((1, 1), (0,), (0, 0), 8, 8, Node(8))
    with pytest.raises(InputError, match="shifts"):
        FeqSettings((1,), (0,), (64,), 8, 8, Node(8))
    with pytest.raises(InputError, match="does not fit"):
        Feq(FeqSettings((1,), (0,), (0,), 8, 8, Node(16))).process([[[0, -129]]])
