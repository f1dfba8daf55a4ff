"""A cocotb bench of the top level in which cocotbext-axi is the bus master, the source and the sink."""

import random

from cocotb.clock import Clock
from cocotb.triggers import ClockCycles, gather, with_timeout
from cocotbext.axi import AxiLiteBus, AxiLiteMaster, AxiStreamBus, AxiStreamSink, AxiStreamSource

from fxmodel.hardware.receiver_driver import COMMAND, CONTROL, DELAY, TEQ_COEF
from hdl_tb.bus.pauses import pauses


class Peers:
    def __init__(self, dut, check, index):
        vectors = check.vectors
        self.dut, self.vectors, self.rng = dut, vectors, random.Random(0)
        self.run, self.record = getattr(self, check.name), lambda: None
        self.bus = AxiLiteMaster(AxiLiteBus.from_prefix(dut, "s_axil"), dut.clk, dut.rst)
        self.source = AxiStreamSource(AxiStreamBus.from_prefix(dut, "s_axis"), dut.clk, dut.rst, byte_lanes=1)
        self.sink = AxiStreamSink(AxiStreamBus.from_prefix(dut, "m_axis"), dut.clk, dut.rst, byte_lanes=1)
        writing, reading = self.bus.write_if, self.bus.read_if
        for channel in (writing.aw_channel, writing.w_channel, writing.b_channel, reading.r_channel):
            channel.set_pause_generator(pauses("often", self.rng))
        bits, tones = len(dut.m_axis_tdata) // 2, vectors.tones
        words = [re % (1 << bits) | im % (1 << bits) << bits for re, im, *_ in vectors.outputs]
        self.symbols = [words[first : first + tones] for first in range(0, len(words), tones)]

    async def write(self, *accesses):
        """All are queued at once, so one's address is on the bus before the last one's answer."""
        writes = (self.bus.write_dword(address, word) for address, word in accesses)
        await with_timeout(gather(*writes), 200 * len(accesses) + 200, "ns")

    async def begin(self, *accesses):
        await self.write(*accesses, *self.vectors.start)
        self.source.send_nowait([code % (1 << len(self.dut.s_axis_tdata)) for code in self.vectors.inputs])

    async def start(self):
        self.dut.rst.value = 1
        Clock(self.dut.clk, 10, "ns").start(start_high=False)
        await ClockCycles(self.dut.clk, 2)
        self.dut.rst.value = 0
        await self.begin(*self.vectors.entries)

    async def expect(self, symbols):
        await ClockCycles(self.dut.clk, 4 * len(self.vectors.inputs) + 4 * self.vectors.latency)
        assert self.sink.idle(), "a packet was left open"
        packets = [list(self.sink.recv_nowait().tdata) for _ in range(self.sink.count())]
        assert packets == symbols, f"wrong packets, of {[len(packet) for packet in packets]} tones"

    async def traffic(self):
        self.source.set_pause_generator(pauses("often", self.rng))
        self.sink.set_pause_generator(pauses("bursts", self.rng))
        await self.start()
        await self.expect(self.symbols)

    async def stall_in_packet(self):
        await self.start()
        await with_timeout(self.sink.wait(), 100, "us")
        await with_timeout(self.dut.m_axis_tvalid.rising_edge, 100, "us")
        await ClockCycles(self.dut.clk, 5)
        self.sink.pause = True
        await ClockCycles(self.dut.clk, 100)
        assert not self.source.idle(), "the stall did not reach the input"

    async def stalled_bus(self):
        await self.stall_in_packet()
        right, commit = self.vectors.start[0], (COMMAND.address, COMMAND.word(commit=1))
        wrong = TEQ_COEF.address, right[1] ^ 16
        await self.write(wrong, commit, right, commit, wrong, (DELAY.address, 77))
        assert await with_timeout(self.bus.read_dword(DELAY.address), 400, "ns") == 77
        self.sink.pause = False
        await self.expect(self.symbols)

    async def restart(self):
        await self.stall_in_packet()
        await self.write((CONTROL.address, 0), (COMMAND.address, COMMAND.word(restart=1)))
        self.source.assert_reset()
        await self.begin()
        self.sink.pause = False
        await self.expect(self.symbols[:2] + self.symbols)
