"""How a scenario becomes a line, or a binder of them."""

from pathlib import Path

import numpy as np

from fxmodel.arrays import Complexes, Reals
from fxmodel.errors import InputError
from fxmodel.files.read.modem_report import Modem, Report
from fxmodel.files.read.response import MAX_BINDER_TAPS, MAX_RESPONSE, Sweep, read_channel, read_psd
from fxmodel.line.binder import Binder
from fxmodel.line.filters import Filters, low_pass
from fxmodel.line.loops import CSA_LOOPS, TERMINATION_OHMS, Loop, insertion_gain, through_metres
from fxmodel.line.measured import check_coverage, taps_of, warn_if_cut_off
from fxmodel.line.model import Line, transmit_psd, used_tones
from fxmodel.line.noise import Spectrum, adsl_upstream, aliased, fext_gain, from_db, next_gain, shaping_filter
from fxmodel.line.reported import minimum_phase_taps, noise_of
from fxmodel.line.response import sampled_response
from fxmodel.scenario.line_sections import MAX_LINES, METRES_PER_FOOT, CableSection
from fxmodel.scenario.profiles import PROFILES, Profile
from fxmodel.scenario.specs import LineSpec

# Fourth powers of the samples must stay well inside float64.
_PEAK_RANGE = (1e-30, 1e30)
_FEXT_SPREAD_DB, _FEXT_DELAYS = 6.0, 3


def _band(link: Profile) -> tuple[float, float]:
    first, last = used_tones(link)[[0, -1]] * link.sample_rate / link.fft_size
    return first, last


def loop_of(spec: LineSpec) -> Loop:
    if spec.loop_name:
        return CSA_LOOPS[spec.loop_name]
    channel = spec.channel
    cable = channel.cable or spec.link.cable
    return channel.sections or (CableSection(cable=cable, metres=channel.metres or 100),)


def filters_of(spec: LineSpec) -> Filters:
    channel, link = spec.channel, spec.link
    filters = Filters(
        link.splitter_hz if channel.splitter_hz is None else channel.splitter_hz,
        channel.splitter_order,
        channel.anti_alias_hz or link.sample_rate / 2,
        channel.anti_alias_order,
    )
    if not filters.splitter_hz < filters.anti_alias_hz <= link.adc_rate:
        raise InputError(
            f"channel.anti_alias_hz ({filters.anti_alias_hz:g}) must lie above channel.splitter_hz "
            f"({filters.splitter_hz:g}) and no higher than the ADC's rate ({link.adc_rate:g})"
            + "; it is half of link.sample_rate, which is in Hz"
            * (channel.anti_alias_hz is None)
        )
    return filters


def _modem(spec: LineSpec) -> Modem:
    """A real modem's tones are the profile's, whatever FFT the scenario tries."""
    profile = PROFILES[spec.profile]
    return Modem(profile.sample_rate / profile.fft_size, upstream=spec.profile == "adsl-up")


def _read_noise(spec: LineSpec, path: Path) -> tuple[Reals, Reals]:
    found, link = read_psd(path, _modem(spec)), spec.link
    if isinstance(found, Report):
        return noise_of(found, link)
    check_coverage(path, found[0], _band(link))
    return found


def _line_noise(spec: LineSpec, loop_power_gain: Spectrum, loop_feet: float) -> Spectrum:
    noise, link = spec.noise, spec.link
    psd = transmit_psd(link)

    def own(f: Reals) -> Reals:
        nearest_tone = np.rint(f * link.fft_size / link.sample_rate).astype(np.int64)
        return psd[np.minimum(nearest_tone, psd.size - 1)]

    near_end = own if (noise.next_from or link.next_from) == "self" else adsl_upstream

    hertz, background = np.zeros(1), np.array([noise.awgn_dbm_hz])
    if noise.file:
        hertz, background = _read_noise(spec, noise.file)

    def total(f: Reals) -> Reals:
        level = from_db(np.interp(f, hertz, background))
        if noise.next_disturbers:
            level += near_end(f) * next_gain(f, noise.next_disturbers)
        if noise.fext_disturbers:
            coupling = fext_gain(f, noise.fext_disturbers, noise.fext_coupling, noise.fext_feet or loop_feet)
            level += own(f) * loop_power_gain(f) * coupling
        return level

    return total


def _binder(link: Profile, responses: Reals, noise: Spectrum) -> Binder:
    responses = np.pad(responses, ((0, 0), (0, 0), (0, -responses.shape[2] % link.oversampling)))
    noise_filter = shaping_filter(noise, link.adc_rate, link.fft_size * link.oversampling)
    return Binder((link,) * len(responses), responses, noise_filter)


def binder_from_responses(spec: LineSpec, responses: Reals) -> Binder:
    """The scenario's link and noise around [receiver, transmitter, tap], used as it is with no filter."""
    link, (count, _, length) = spec.link, responses.shape
    if length > MAX_RESPONSE:
        raise InputError(f"the channel has {length} taps, and the limit is {MAX_RESPONSE}")
    if count > MAX_LINES or spec.channel.lines not in (1, count):
        given = (
            f"channel.lines is {spec.channel.lines}" if count <= MAX_LINES else f"the limit is {MAX_LINES}"
        )
        raise InputError(f"the channel has {count} lines, and {given}")
    for peak in (*np.abs(responses.diagonal()).max(axis=0), np.abs(responses).max()):
        if not _PEAK_RANGE[0] <= peak <= _PEAK_RANGE[1]:
            raise InputError(
                f"the channel's largest tap is {peak:g}, outside {_PEAK_RANGE[0]:g} to {_PEAK_RANGE[1]:g}"
                if peak
                else "the channel's taps are all zero"
            )

    def power_gain(f: Reals) -> Reals:
        gain = np.fft.rfft(responses[0, 0], 2 * MAX_RESPONSE) / link.oversampling
        return np.asarray(np.interp(f, np.linspace(0, link.adc_rate / 2, gain.size), np.abs(gain) ** 2))

    return _binder(link, responses, _line_noise(spec, power_gain, loop_feet=0))


def _read_responses(spec: LineSpec, path: Path) -> Reals:
    link = spec.link
    found = read_channel(path, link.adc_rate, TERMINATION_OHMS, spec.channel.columns, _modem(spec))
    if isinstance(found, Report):
        return link.oversampling * minimum_phase_taps(found, link)[None, None]
    taps = (
        link.oversampling * taps_of(found, link.adc_rate, _band(link)) if isinstance(found, Sweep) else found
    )
    warn_if_cut_off(path, taps)
    return taps if taps.ndim == 3 else taps[None, None]


def _with_crosstalk(spec: LineSpec, direct: Reals, coupled: Reals) -> Reals:
    """Each path is the worst-case one, turned down by a seeded amount, with a sign and a small delay."""
    channel, count, step = spec.channel, spec.channel.lines, spec.link.oversampling
    length = max(direct.size, coupled.size + _FEXT_DELAYS * step)
    if count**2 * length > MAX_BINDER_TAPS:
        raise InputError(
            f"{count} lines with responses of {length} taps pass the limit of {MAX_BINDER_TAPS} in all"
        )
    responses = np.zeros((count, count, length))
    for receiver, transmitter in np.ndindex(count, count):
        rng = np.random.default_rng([channel.fext_seed, receiver, transmitter])
        gain = rng.choice([-1, 1]) * np.sqrt(from_db(channel.fext_db - _FEXT_SPREAD_DB * rng.random()))
        path, late = (
            (direct, 0) if receiver == transmitter else (gain * coupled, step * rng.integers(_FEXT_DELAYS))
        )
        responses[receiver, transmitter, late : late + path.size] = path
    return responses


def build_binder(spec: LineSpec) -> Binder:
    channel, noise = spec.channel, spec.noise
    if channel.file:
        return binder_from_responses(spec, _read_responses(spec, channel.file))
    link, loop, filters = spec.link, loop_of(spec), filters_of(spec)
    feet = through_metres(loop) / METRES_PER_FOOT

    def gain(f: Reals) -> Complexes:
        sent = low_pass(f, channel.tx_filter_hz, channel.anti_alias_order) if channel.tx_filter_hz else 1
        # The transmitter's pulses stay one of its own samples long, however fast the ADC is.
        return np.asarray(link.oversampling * sent * insertion_gain(loop, f) * filters.gain(f))

    def coupled(f: Reals) -> Complexes:
        # Capacitive and inductive coupling both differentiate, which is causal.
        return np.asarray(
            1j * np.sqrt(fext_gain(f, 1, noise.fext_coupling, noise.fext_feet or feet)) * gain(f)
        )

    responses = sampled_response(gain, link.adc_rate)[None, None]
    if channel.lines > 1:
        responses = _with_crosstalk(spec, responses[0, 0], sampled_response(coupled, link.adc_rate))
    on_line = _line_noise(spec, lambda f: np.abs(insertion_gain(loop, f)) ** 2, feet)
    return _binder(
        link, responses, aliased(lambda f: on_line(f) * np.abs(filters.gain(f)) ** 2, link.adc_rate)
    )


def build_line(spec: LineSpec, what: str = "this") -> Line:
    """`what` names the job, for the error if the scenario is a binder."""
    line, *others = build_binder(spec).apart
    if others:
        raise InputError(f"{what} takes one line, and the scenario has {1 + len(others)}")
    return line
