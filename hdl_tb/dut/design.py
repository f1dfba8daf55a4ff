"""A user's design: built from its port map, and run on tests."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

import numpy as np

from fxmodel.errors import InputError, warn
from fxmodel.files.golden.sets import GoldenCase
from fxmodel.progress import Progress
from fxmodel.rtl import Parameters
from hdl_tb.drivers.dut import DutDriver, DutVectors, Framing, Recording, Timing
from hdl_tb.dut.diagnosis import Result
from hdl_tb.dut.interfaces import wrapped
from hdl_tb.dut.port_map import PortMap, language_of, read_port_map
from hdl_tb.dut.sources import literals, plain_copies
from hdl_tb.dut.stresses import Test
from hdl_tb.dut.subjects import SUBJECTS
from hdl_tb.dut.top_ports import misfits, unnamed_inputs
from hdl_tb.dut.wiring import Wiring
from hdl_tb.sim.job import Check
from hdl_tb.sim.messages import build_warnings
from hdl_tb.sim.runner import Build, build, run_bench
from hdl_tb.sim.simulator import Options
from hdl_tb.sim.simulators import find_simulator

_MOST_WARNINGS = 5


class UserDesign:
    def __init__(self, path: Path, simulator: str, progress: Progress) -> None:
        self.path, self.progress, self.map = path, progress, read_port_map(path)
        self.name, language = self.map.top, language_of(self.map.sources)
        self.simulator = find_simulator(simulator, language)
        self._sources = plain_copies(self.map.sources, path.parent)
        as_literals = partial(literals, language=language, sources=self.map.sources, home=path.parent)
        self._parameters: Parameters = as_literals(self.map.parameters)
        if any("." in name for name in (*self.map.ports.by_role.values(), *self.map.constants)):
            interfaces = {name: as_literals(values) for name, values in self.map.interfaces.items()}
            self.map, wrapper = wrapped(path, self.map, self._sources, self._parameters, interfaces)
            self._sources, self._parameters = [*self._sources, wrapper], {}
        self.timing = Timing()
        """What the steady tests have shown."""
        self._said: list[str] = []

    def _build(self, waves: bool = False) -> Build:
        label, options = f"Building for {self.simulator.name}", Options(waves=waves, foreign=True)
        waiting = partial(self.progress, label, 0, 1)
        built = build(self.simulator, self.map.top, self._sources, self._parameters, options, waiting)
        self.progress(label, 1, 1)
        return built

    def prepare(self, main: GoldenCase, any_output: bool = False) -> None:
        """Builds the design, and refuses a port map that does not fit it or the vectors."""
        try:
            self.subject = SUBJECTS[self.map.block](self.map, main)
        except InputError as error:
            raise InputError(f"{self.path}: {error}") from None
        self._built = self._build()
        dut, self._ports = self.map, self._built.ports
        self.wiring = Wiring(dut, self.subject, self._ports)
        for misfit in misfits(
            dut, self._built, self.wiring.needed_bits(2 if any_output else self.subject.out_bits)
        ):
            key = {"fft": "teq_out", "feq": "fft"}.get(dut.block, "adc")
            hint = f"; bits.{key} sets the width of a sample, and [parameters] or [interfaces] that of a port"
            narrow = misfit.startswith("in_") and "the vectors need" in misfit
            raise InputError(f"{self.path}: {misfit}" + hint * narrow)
        if dut.ports.coef_addr and self.wiring.tap_places < (count := len(self.wiring.taps(main))):
            raise InputError(f"{self.path}: coef_addr cannot reach the {count} coefficients of these vectors")
        self.unnamed = unnamed = unnamed_inputs(dut, self._built)
        if unnamed:
            warn(f"the port map leaves out {', '.join(unnamed)}, held at 0; see [ports] and [constants]")
        self.map = dut.model_copy(update={"constants": dict.fromkeys(unnamed, 0) | dut.constants})

    def _check(self, test: Test, dut: PortMap, framing: Framing) -> Check:
        flush = self.subject.longest_latency + (dut.late or 0)
        parts, wiring = [], Wiring(dut, self.subject, self._ports)
        for part in test.parts:
            zeros = (flush + -flush % self.subject.symbol) * (part is test.parts[-1])
            inputs = np.pad(part.inputs, ((dut.warm_up, zeros), (0, 0)))
            parts.append((wiring.words(inputs), dut.warm_up + part.stop))
        vectors = DutVectors(
            ports=dut.ports.by_role,
            in_roles=wiring.in_roles,
            fields=wiring.fields,
            ranged={name for name, port in self._ports.items() if port.ranged},
            constants=dut.constants,
            reset_clocks=dut.reset_clocks,
            clocks_per_sample=dut.clocks_per_sample,
            framing=framing,
            timing=self.timing,
            bits=wiring.word_bits,
            loads=list(wiring.loads(test.case)),
            pace=test.pace,
            parts=parts,
        )
        return Check(DutDriver, vectors, test.case.name, test.check)

    def run(
        self,
        tests: Sequence[Test],
        progress: Progress,
        dut: PortMap | None = None,
        waveform: Path | None = None,
        framing: Framing | None = None,
    ) -> list[Result]:
        """One run of the simulator. The tests share a state at power-up."""
        dut = dut or self.map
        framing = framing or self.subject.framing._replace(early=dut.late or 0)
        found = run_bench(
            self._build(waves=True) if waveform else self._built,
            [self._check(test, dut, framing) for test in tests],
            lambda started: progress("Verifying", started, len(tests)),
            waveform,
            power_up=tests[0].power_up,
            warnings=self._said,
        )
        labels = [field.label for field in self.wiring.fields]
        return [
            Result(
                test,
                record or Recording(),
                problem or (None if record else "left no record"),
                labels,
                dut.warm_up,
            )
            for test, (problem, record) in zip(tests, found, strict=True)
        ]

    def warn_of_messages(self) -> list[str]:
        """Returns what the simulator warned of."""
        said, name = list(dict.fromkeys([*build_warnings(self._built.log), *self._said])), self.simulator.name
        warn(*(f"{name} says: {warning}" for warning in said[:_MOST_WARNINGS]))
        if said[_MOST_WARNINGS:]:
            warn(f"{name} gave {len(said) - _MOST_WARNINGS} more such warnings")
        return said
