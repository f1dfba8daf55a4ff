"""One point of a grid. It runs in a worker."""

from functools import lru_cache
from typing import Any

from threadpoolctl import threadpool_limits

from fxmodel.calibrate.from_design import Calibrator, calibrators_for
from fxmodel.errors import FxmodelError
from fxmodel.line.build import build_binder
from fxmodel.progress import one_thread
from fxmodel.scenario.schema import Scenario
from fxmodel.study.adaptation import simulate_with
from fxmodel.study.grid.points import DESIGN_SECTIONS, QUANTIZER_KEYS, file_digests, identity
from fxmodel.study.grid.store import Result
from fxmodel.study.losses import loss_figures


@lru_cache(maxsize=1)
def _calibrators(settings: str, files: tuple[bytes, ...]) -> list[Calibrator]:
    scenario = Scenario.model_validate_json(settings)
    return calibrators_for(build_binder(scenario.line), scenario.teq)


def _result(scenario: Scenario) -> Result:
    scenario.check_own_taps_fit()
    keys: dict[str, Any] = dict.fromkeys(DESIGN_SECTIONS, True)
    keys |= {"bits": {"design"}} if scenario.teq.in_integers else {}
    settings = scenario.model_dump_json(include=keys, exclude={"teq": QUANTIZER_KEYS})
    found = simulate_with(scenario, _calibrators(settings, file_digests(scenario)))
    return {
        "design_rate_bps": sum(line.design.rate_bps for line in found.lines),
        "float_rate_bps": found.float_rate_bps,
        "fixed_rate_bps": found.fixed_rate_bps,
        "fixed_loaded_bps": found.fixed_loaded_bps,
        **loss_figures(found),
        "overflow_count": sum(found.overflows.values()),
    }


def evaluate(expected: str, scenario: Scenario) -> Result:
    try:
        if identity(scenario) != expected:
            return {"error": "this worker's fxmodel, or its copy of an input file, is not the study's"}
        # More threads would only compete with the other workers, and could change the last digits.
        with threadpool_limits(1), one_thread():
            return _result(scenario)
    except FxmodelError as error:
        return {"error": str(error)}
    except Exception as error:
        return {"error": f"{type(error).__name__}: {error}"}
