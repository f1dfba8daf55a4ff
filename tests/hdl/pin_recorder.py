"""A driver that keeps what every port of MERRY's engine held on each edge."""

from hdl_tb.drivers.merry import MerryDriver

_PORTS = ("rst", "load_data", "floor", "s_axis_tdata", "s_axis_tready", "m_axis_tuser", "m_axis_tvalid")


class PinRecorder(MerryDriver):
    def __init__(self, *arguments):
        super().__init__(*arguments)
        self.edges = []

    async def tick(self):
        await super().tick()
        # Through cocotb's own handles, so that a fault in the pins cannot hide itself.
        self.edges.append([int(getattr(self.dut, name).value) for name in _PORTS])

    def record(self):
        return type(self.pins).__name__, self.edges
