"""The one module that cocotb loads. It makes a test of each check of the job."""

import pickle
from pathlib import Path
from typing import Any

import cocotb

from hdl_tb.bus.clocked import mark_log
from hdl_tb.sim.job import BEGUN, JOB, Check, test_name


def _test_of(check: Check, index: int) -> Any:
    async def test(dut: Any) -> None:
        mark_log(f"{BEGUN}{index}")
        driver = check.driver(dut, check, index)
        try:
            await driver.run()
        finally:
            Path(test_name(index)).write_bytes(pickle.dumps(driver.record()))

    return cocotb.test(name=test_name(index))(test)


if cocotb.is_simulation:
    _checks = pickle.loads(Path(JOB).read_bytes())
    globals().update({test_name(index): _test_of(check, index) for index, check in enumerate(_checks)})
