from dataclasses import replace

import numpy as np
import pytest
from fxpmath import Fxp

from fxmodel import InputError, Node, PrefixSettings, Receiver, read_golden
from fxmodel.fixed.prefix import PrefixRemover
from tests.support import COMMITTED


@pytest.mark.parametrize(("prefix", "delay"), [(0, 0), (2, 3), (8, 25)])
def test_prefix_removal_keeps_the_documented_samples_in_any_chunks(prefix, delay):
    remover = PrefixRemover(PrefixSettings(8, prefix, delay))
    chunks = np.split(np.arange(100), [0, 1, 2, 9, 9, 30, 77])
    symbols = np.concatenate([remover.process(chunk) for chunk in chunks])
    starts = range(delay + prefix, 100 - 7, 8 + prefix)
    assert symbols.tolist() == [list(range(start, start + 8)) for start in starts]


def test_any_chunking_gives_the_stored_output():
    (case,) = read_golden(COMMITTED / "traffic")
    receiver = Receiver(case.receiver)
    chunks = np.split(case.streams["teq_in"], [0, 1, 50, 50, 137, 300])
    tones = np.concatenate([receiver.process(chunk).feq_out for chunk in chunks])
    assert np.array_equal(tones[..., 1].ravel(), case.streams["feq_out_im"])


def test_takes_and_gives_fxp():
    (case,) = read_golden(COMMITTED / "traffic")
    traces = Receiver(case.receiver).process(Fxp(case.streams["teq_in"], True, 14, 13, raw=True))
    assert np.array_equal(traces.tones_fxp.val[..., 0].ravel(), case.streams["feq_out_re"])
    assert np.array_equal(traces.tones_fxp.get_val()[..., 0], traces.tones.real)


def test_blocks_that_do_not_fit_together_are_refused():
    settings = read_golden(COMMITTED / "traffic")[0].receiver
    with pytest.raises(InputError, match="differ: 9 and 14"):
        replace(settings, adc=replace(settings.adc, out=Node(9)))
