"""Calls cocotb's runner in a process of its own, which can be given an environment and be killed."""

import json
import sys
from pathlib import Path

from cocotb_tools import config
from cocotb_tools.runner import get_runner


def main(request: str) -> None:
    order = json.loads(request)
    cocotb = Path(order["tools"]) / "cocotb"
    config.libs_dir, config.share_dir = cocotb / "libs", cocotb / "share"
    runner = get_runner(order["simulator"])
    if "build" in order:
        runner.build(**order["build"], always=True, timescale=("1ns", "1ps"))
    else:
        runner.test(**order["test"])


if __name__ == "__main__":
    main(sys.argv[1])
