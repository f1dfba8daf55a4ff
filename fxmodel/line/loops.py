"""Loops as chains of cable sections and bridged taps, and their insertion gain."""

import numpy as np

from fxmodel.arrays import Complexes, Reals
from fxmodel.line.cables import CABLES
from fxmodel.scenario.line_sections import CableSection
from fxmodel.scenario.profiles import CableName, LoopName

Loop = tuple[CableSection, ...]

TERMINATION_OHMS = 100.0
# The cable formulas divide by zero at DC, but have a limit there.
_LOWEST_HZ = 1e-6
_GAUGES: dict[int, CableName] = {26: "26awg", 24: "24awg"}


def _run(feet: float, awg: int) -> CableSection:
    return CableSection(cable=_GAUGES[awg], feet=feet)


def _tap(feet: float, awg: int) -> CableSection:
    return CableSection(cable=_GAUGES[awg], feet=feet, bridged_tap=True)


CSA_LOOPS: dict[LoopName, Loop] = {
    "csa1": (_run(5900, 26), _tap(600, 26), _run(1800, 26)),
    "csa2": (_run(3000, 26), _run(700, 24), _tap(700, 26), _run(350, 24), _run(3000, 26), _tap(650, 26)),
    "csa3": (
        *(_run(2200, 26), _tap(50, 24), _run(700, 26), _tap(50, 24), _run(1500, 26), _tap(50, 24)),
        *(_run(500, 26), _tap(100, 24), _run(600, 24), _tap(50, 26), _run(3050, 26)),
    ),
    "csa4": (_run(550, 26), _tap(400, 26), _run(6250, 26), _tap(800, 26), _run(800, 26)),
    "csa5": (_run(5800, 26), _tap(1200, 26), _run(150, 24), _run(1200, 26), _run(300, 24), _run(300, 26)),
    "csa6": (_run(9000, 26),),
    "csa7": (_run(10700, 24), _tap(800, 24)),
    "csa8": (_run(12000, 24),),
}


def through_metres(loop: Loop) -> float:
    return sum(section.length_m for section in loop if not section.bridged_tap)


def insertion_gain(loop: Loop, f: Reals) -> Complexes:
    """The load's voltage with the loop in place, over that with source and load joined."""
    f = np.maximum(f, _LOWEST_HZ)
    constants = {cable: CABLES[cable].constants(f) for cable in {section.cable for section in loop}}
    # The ABCD chain, from the load back. Each section's exp(gamma l) is kept apart: it can overflow.
    volts = np.ones(f.shape, np.complex128)
    amps, decay = volts / TERMINATION_OHMS, volts.copy()
    for section in reversed(loop):
        gamma, impedance = constants[section.cable]
        one_way = np.exp(-gamma * section.length_m / 1e3)
        cosh, sinh = (1 + one_way**2) / 2, (1 - one_way**2) / 2
        if section.bridged_tap:
            amps = amps + volts * sinh / (cosh * impedance)
        else:
            volts, amps = cosh * volts + sinh * impedance * amps, sinh / impedance * volts + cosh * amps
            decay *= one_way
    return np.asarray(2 * decay / (volts + TERMINATION_OHMS * amps))
