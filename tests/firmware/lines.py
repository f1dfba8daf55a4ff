"""Lines to start up on."""

from dataclasses import replace

import numpy as np

from fxmodel import design_teq, load_scenario
from fxmodel.calibrate.from_design import Calibrator
from fxmodel.line.build import build_line
from fxmodel.startup.training import Session
from fxmodel.study.adaptation import setup_of
from fxmodel.study.measure import measure
from fxmodel.study.showtime import run_showtime


def random_sections(seed):
    """Within the CSA's rules: up to three runs, 6 to 9 kft as 26 AWG, and bridged taps of up to 800 ft."""
    rng, sections = np.random.default_rng([2026, seed]), []
    for feet in rng.uniform(6000, 9000) * rng.dirichlet(np.full(rng.integers(1, 4), 2)):
        cable = str(rng.choice(["26awg", "24awg"]))
        sections.append({"cable": cable, "feet": float(feet) * (4 / 3 if cable == "24awg" else 1)})
        if rng.random() < 0.5:
            sections.append({"cable": cable, "feet": rng.uniform(50, 800), "bridged_tap": True})
    return {"channel.sections": sections}


def random_loop(seed):
    return build_line(load_scenario(None, random_sections(seed)).line)


def showtime_behind(scenario, taps=None):
    """With the scenario's own integer TEQ, or with these taps at its delay."""
    calibrator = Calibrator(design_teq(scenario))
    known = calibrator.set_up(scenario.receiver).settings
    spec = replace(
        scenario.receiver, teq=scenario.teq.model_copy(update={"taps": len(taps or known.teq.coefficients)})
    )
    session = Session(
        spec, [calibrator.design.line], 1, fixed=(taps or known.teq.coefficients, known.prefix.delay)
    )
    (measured,) = measure(calibrator, [setup_of(session.train())], scenario.sim)
    return run_showtime(session, measured, scenario.showtime)
