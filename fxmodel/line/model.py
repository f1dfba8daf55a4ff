"""A line, ready for design and simulation, and how a scenario becomes one."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
from scipy import signal

from fxmodel.arrays import Ints, Reals
from fxmodel.errors import InputError
from fxmodel.files.response import MAX_RESPONSE, Sweep, read_channel, read_psd
from fxmodel.line.filters import Filters
from fxmodel.line.loops import CSA_LOOPS, TERMINATION_OHMS, Loop, insertion_gain, through_metres
from fxmodel.line.measured import check_coverage, taps_of, warn_if_cut_off
from fxmodel.line.noise import Spectrum, adsl_upstream, aliased, fext_gain, from_db, next_gain, shaping_filter
from fxmodel.line.response import sampled_response
from fxmodel.scenario.line_sections import METRES_PER_FOOT, CableSection
from fxmodel.scenario.profiles import Profile
from fxmodel.scenario.schema import Scenario

# Fourth powers of the samples must stay well inside float64.
_PEAK_RANGE = (1e-30, 1e30)


def used_tones(link: Profile) -> Ints:
    return np.unique(np.concatenate([np.arange(first, last + 1) for first, last in link.tones]))


def _band(link: Profile) -> tuple[float, float]:
    first, last = used_tones(link)[[0, -1]] * link.sample_rate / link.fft_size
    return first, last


def transmit_psd(link: Profile) -> Reals:
    """mW/Hz on tones 0 to fft_size/2, within the limit on total power."""
    tones, spacing = used_tones(link), link.sample_rate / link.fft_size
    corners = link.tx_dbm_hz if isinstance(link.tx_dbm_hz, tuple) else ((0, link.tx_dbm_hz),)
    psd = np.zeros(link.fft_size // 2 + 1)
    psd[tones] = from_db(np.interp(tones * spacing, *np.array(corners, float).T))
    if link.max_power_dbm is not None:
        psd *= min(1.0, float(from_db(link.max_power_dbm) / (psd.sum() * spacing)))
    return psd


@dataclass(frozen=True, eq=False)
class Line:
    """received = response * transmitted + noise_filter * white. A sample's square is a power in mW."""

    link: Profile
    response: Reals
    noise_filter: Reals

    @cached_property
    def tones(self) -> Ints:
        return used_tones(self.link)

    @cached_property
    def tone_power(self) -> Reals:
        """The variance of bins 0 to fft_size/2 of the transmitter's unitary DFT."""
        return transmit_psd(self.link) * self.link.sample_rate / 2

    @cached_property
    def noise_autocorrelation(self) -> Reals:
        """From lag 0."""
        return np.asarray(
            signal.correlate(self.noise_filter, self.noise_filter)[self.noise_filter.size - 1 :]
        )

    @property
    def transmit_variance(self) -> float:
        return float(2 * self.tone_power.sum() / self.link.fft_size)

    @property
    def symbol_rate(self) -> float:
        return self.link.sample_rate / self.period

    @property
    def period(self) -> int:
        """Samples a symbol, prefix included."""
        return self.link.fft_size + self.link.prefix


def loop_of(scenario: Scenario) -> Loop:
    if scenario.loop_name:
        return CSA_LOOPS[scenario.loop_name]
    channel = scenario.channel
    cable = channel.cable or scenario.link.resolved.cable
    return channel.sections or (CableSection(cable=cable, metres=channel.metres or 100),)


def filters_of(scenario: Scenario) -> Filters:
    channel, link = scenario.channel, scenario.link.resolved
    filters = Filters(
        link.splitter_hz if channel.splitter_hz is None else channel.splitter_hz,
        channel.splitter_order,
        channel.anti_alias_hz or link.sample_rate / 2,
        channel.anti_alias_order,
    )
    if not filters.splitter_hz < filters.anti_alias_hz <= link.sample_rate:
        raise InputError(
            f"channel.anti_alias_hz ({filters.anti_alias_hz:g}) must lie above channel.splitter_hz "
            f"({filters.splitter_hz:g}) and no higher than the sample rate ({link.sample_rate:g})"
        )
    return filters


def _line_noise(scenario: Scenario, loop_power_gain: Spectrum, loop_feet: float) -> Spectrum:
    noise, link = scenario.noise, scenario.link.resolved
    psd = transmit_psd(link)

    def own(f: Reals) -> Reals:
        nearest_tone = np.rint(f * link.fft_size / link.sample_rate).astype(np.int64)
        return psd[np.minimum(nearest_tone, psd.size - 1)]

    near_end = own if (noise.next_from or link.next_from) == "self" else adsl_upstream

    hertz, background = np.zeros(1), np.array([noise.awgn_dbm_hz])
    if noise.file:
        hertz, background = read_psd(noise.file)
        check_coverage(noise.file, hertz, _band(link))

    def total(f: Reals) -> Reals:
        level = from_db(np.interp(f, hertz, background))
        if noise.next_disturbers:
            level += near_end(f) * next_gain(f, noise.next_disturbers)
        if noise.fext_disturbers:
            coupling = fext_gain(f, noise.fext_disturbers, noise.fext_coupling, noise.fext_feet or loop_feet)
            level += own(f) * loop_power_gain(f) * coupling
        return level

    return total


def line_from_response(scenario: Scenario, response: Reals) -> Line:
    """The scenario's link and noise around taps that are used as they are, with no filter."""
    link, peak = scenario.link.resolved, np.abs(response).max()
    if response.size > MAX_RESPONSE:
        raise InputError(f"the channel has {response.size} taps, and the limit is {MAX_RESPONSE}")
    if not _PEAK_RANGE[0] <= peak <= _PEAK_RANGE[1]:
        raise InputError(
            f"the channel's largest tap is {peak:g}, outside {_PEAK_RANGE[0]:g} to {_PEAK_RANGE[1]:g}"
            if peak
            else "the channel's taps are all zero"
        )

    def power_gain(f: Reals) -> Reals:
        gain = np.fft.rfft(response, 2 * MAX_RESPONSE)
        return np.asarray(np.interp(f, np.linspace(0, link.sample_rate / 2, gain.size), np.abs(gain) ** 2))

    noise = _line_noise(scenario, power_gain, loop_feet=0)
    return Line(link, response, shaping_filter(noise, link.sample_rate, link.fft_size))


def _read_taps(scenario: Scenario, path: Path) -> Reals:
    link = scenario.link.resolved
    found = read_channel(path, link.sample_rate, TERMINATION_OHMS, scenario.channel.columns)
    taps = taps_of(found, link.sample_rate, _band(link)) if isinstance(found, Sweep) else found
    warn_if_cut_off(path, taps)
    return taps


def build_line(scenario: Scenario) -> Line:
    if scenario.channel.file:
        return line_from_response(scenario, _read_taps(scenario, scenario.channel.file))
    link, loop, filters = scenario.link.resolved, loop_of(scenario), filters_of(scenario)
    response = sampled_response(lambda f: insertion_gain(loop, f) * filters.gain(f), link.sample_rate)
    noise = _line_noise(
        scenario, lambda f: np.abs(insertion_gain(loop, f)) ** 2, through_metres(loop) / METRES_PER_FOOT
    )
    sampled = aliased(lambda f: noise(f) * np.abs(filters.gain(f)) ** 2, link.sample_rate)
    return Line(link, response, shaping_filter(sampled, link.sample_rate, link.fft_size))
