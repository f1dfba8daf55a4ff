"""The floating-point designer, on ADSL downstream and CSA loop 4."""

import numpy as np
from scipy import linalg

from fxmodel import load_scenario
from fxmodel.design.designer import design_for_line
from fxmodel.design.methods.mssnr import shortening_filters
from fxmodel.design.problem import Problem
from fxmodel.line.sinr import exact_sinr
from fxmodel.scenario.receiver_sections import Teq
from tests.benchmarks.timing import best_seconds, run_command, target
from tests.support import built_in_line, line_from_response


def delay_search():
    line = line_from_response(load_scenario(), built_in_line("csa4").response[:512])

    def ours():
        return list(shortening_filters(Problem(line, Teq(taps=32, symmetric=False)), range(511), False))

    def plain():
        matrix, found = linalg.convolution_matrix(line.response, 32), []
        for delay in range(511):
            window, wall = matrix[delay : delay + 33], np.delete(matrix, slice(delay, delay + 33), axis=0)
            found.append(linalg.eigh(window.T @ window, wall.T @ wall, subset_by_index=[31, 31])[1][:, 0])
        return found

    assert all(abs(a @ b) > (1 - 1e-6) * linalg.norm(b) for a, b in zip(ours(), plain(), strict=True))
    fast, slow = best_seconds({"ours": ours, "plain": plain}, 9).values()
    figure = f"{fast * 1e3:.1f} against {slow * 1e3:.0f} ms, {slow / fast:.1f} times"
    yield target("511 delays of MSSNR against scipy.linalg.eigh", figure, "5 times", slow >= 5 * fast)


def design_times():
    line = built_in_line("csa4")
    seconds = best_seconds({"sinr": lambda: exact_sinr(line, np.ones(16), 30)}, 50)["sinr"]
    yield target("one exact SINR", f"{seconds * 1e3:.1f} ms", "5 ms", seconds < 5e-3)
    designs = {
        form: lambda form=form: design_for_line(line, Teq(symmetric=form == "symmetric"))
        for form in ("symmetric", "general")
    }
    for form, seconds in best_seconds(designs, 2).items():
        yield target(f"a {form} 16-tap max-rate design", f"{seconds:.1f} s", "3 s", seconds < 3)


def binder_designs():
    seconds, _ = run_command("design", "gfast-2x2")
    yield target("a 2 x 2 design with its delay search", f"{seconds:.1f} s", "10 s", seconds < 10)
    seconds, megabytes = run_command("design", "gfast-8x8")
    figure, met = f"{seconds:.0f} s, {megabytes:.0f} MB", seconds < 60 and megabytes < 2000
    yield target("an 8 x 8 diagonal design", figure, "60 s, 2 GB", met)
