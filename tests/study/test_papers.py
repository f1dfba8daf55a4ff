import pytest

from fxmodel import reproduce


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
