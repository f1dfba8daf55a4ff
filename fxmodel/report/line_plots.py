"""The channel before and after the TEQ, and what each tone carries."""

import numpy as np

from fxmodel.design.designer import Design
from fxmodel.line.loading import loaded_bits, to_db
from fxmodel.line.sinr import filtered_responses, isi_free_snr
from fxmodel.report.svg import COLOURS, MUTED, Plot
from fxmodel.study.measure import Simulation


def response_plot(design: Design, decibels: bool) -> Plot:
    prefix = design.line.link.prefix
    shown = design.delay + (6 if decibels else 3) * max(prefix, 16)
    caption = (
        "The same in dB, where the tail that causes interference shows."
        if decibels
        else "Impulse response before and after the TEQ, each scaled to its peak."
    )
    plot = Plot(caption, "Sample", "dB from the peak" if decibels else "Amplitude")
    plot.axes.axvspan(design.delay, design.delay + prefix, color=COLOURS[0], alpha=0.1, lw=0, label="Window")
    for label, colour, response in (
        ("Channel", MUTED, filtered_responses(design.line, design.line.spike(1)[:, None])[0]),
        ("With TEQ", COLOURS[0], filtered_responses(design.line, design.taps[:, None])[0]),
    ):
        scaled = response[:shown] / np.abs(response).max()
        plot.axes.plot(to_db(scaled**2) if decibels else scaled, color=colour, lw=1.2, label=label)
    if decibels:
        plot.axes.set_ylim(-120, 5)
    return plot


def snr_plot(simulation: Simulation) -> Plot:
    line = simulation.design.line
    plot = Plot(f"SNR by tone, measured on {simulation.symbols} symbols.", "Tone", "SNR, dB")
    plot.axes.plot(line.tones, to_db(isi_free_snr(line)), color=MUTED, lw=1, ls="--", label="With no ISI")
    for label, snr in (("Floating point", simulation.float_snr), ("Fixed point", simulation.fixed_snr)):
        plot.axes.plot(line.tones, to_db(snr), lw=1.1, label=label)
    plot.axes.set_ylim(bottom=max(plot.axes.get_ylim()[0], -20))
    return plot


def bits_plot(simulation: Simulation) -> Plot:
    line = simulation.design.line
    plot = Plot(
        f"Whole bits loaded on each tone, {line.link.max_bits} at most. A pilot carries none.", "Tone", "Bits"
    )
    for label, snr in (("Floating point", simulation.float_snr), ("Fixed point", simulation.fixed_snr)):
        bits = np.zeros(line.link.fft_size // 2)
        bits[line.tones] = loaded_bits(line, snr)
        plot.axes.step(np.arange(bits.size), bits, where="mid", lw=1.1, label=label)
    plot.axes.set_ylim(0, line.link.max_bits + 1)
    return plot
