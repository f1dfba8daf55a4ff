"""Builds with cocotb's runner, in a process of its own, which can be given an environment and be killed."""

import json
import sys
from pathlib import Path

from cocotb_tools import config
from cocotb_tools.runner import get_runner


def main(simulator: str, tools: str, order: str) -> None:
    cocotb = Path(tools) / "cocotb"
    config.libs_dir, config.share_dir = cocotb / "libs", cocotb / "share"
    get_runner(simulator).build(**json.loads(order), always=True, timescale=("1ns", "1ps"))


if __name__ == "__main__":
    main(*sys.argv[1:])
