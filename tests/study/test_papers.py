import numpy as np
import pytest

from fxmodel import reproduce
from fxmodel.study.papers import martin
from fxmodel.study.papers.exhibit import line_of
from fxmodel.study.papers.martin_words import doubling


def rows(name, **options):
    return {row[0]: row[1:] for row in reproduce([name], **options).experiments[name].table[1:]}


def test_the_printed_formulas_give_the_printed_examples_but_for_one_slip():
    tables = [*rows("martin-table2").values(), *rows("martin-table3").values()]
    assert [(formula, printed) for _, formula, printed in tables if formula != printed] == [(65344, 66850)]
    # The paper leaves out one of the 33 rows of the first window.
    assert tables[2][0] == 66850 + 32


def test_sym_mmse_follows_the_pattern_of_table_4():
    shares = [row[2] for row in rows("martin-table4", snr="window").values()]
    assert len(shares) == 8
    assert 80 < min(shares) < max(shares) < 101


@pytest.mark.slow
def test_a_search_does_no_worse_than_tkacenkos_settings():
    table = rows("tkacenko-table1")
    assert table["eigenfilter"][0] >= table["eigenfilter, the paper's settings"][0]
    assert table["eigenfilter"][1] == pytest.approx(2 * table["eigenfilter"][0], abs=2e-3)


def test_a_doubling_is_judged_only_where_the_lengths_could_show_one():
    general = np.array([1, 8, 16, 48, 64])
    assert doubling("qr", general, np.array([8, 16, 12, 64, 64])).holds
    claim = doubling("qr", general, np.array([8, 16, 12, 32, 4]))
    assert not claim.holds
    assert "of 5 pairs of a loop and a word length, it doubles in 2 and shrinks in 3" in claim.found


@pytest.mark.slow
def test_symmetry_quarters_the_triangle_and_the_counts_are_those_of_its_shape():
    table, samples = rows("martin-multiplies"), line_of("csa4", martin.KEYS).length
    for solver, per_entry in (("cholesky", 1), ("qr", 4)):
        for size, counted in zip((32, 16), table[f"{solver}, triangle"], strict=False):
            assert counted == pytest.approx(per_entry * samples * size * (size + 1) / 2, rel=0.05)
