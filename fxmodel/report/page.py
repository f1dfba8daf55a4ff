"""The report: one page that needs no other file."""

import numpy as np

from fxmodel.fixed.formats import Rounding
from fxmodel.line.build import loop_of
from fxmodel.line.loading import to_db
from fxmodel.line.loops import through_metres
from fxmodel.report.adaptation_plots import adaptation_plots
from fxmodel.report.line_plots import bits_plot, response_plot, snr_plot
from fxmodel.report.loss_plots import rounding_plot, width_plot
from fxmodel.report.noise_plots import bias_plot, budget_plot
from fxmodel.report.render import render
from fxmodel.report.svg import Plot
from fxmodel.scenario.receiver_sections import Bits, Roundings
from fxmodel.scenario.schema import Scenario
from fxmodel.scenario.template import scenario_text
from fxmodel.study.adaptation import Adaptation
from fxmodel.study.recorded_line import RecordedLine
from fxmodel.study.word_length import WIDE_BITS, WordLengthStudy
from hdl_tb.verdict import Verdict


def title_of(scenario: Scenario) -> str:
    channel = scenario.channel
    if channel.file:
        where = channel.file.name
    elif scenario.line.loop_name:
        where = f"CSA loop {scenario.line.loop_name[-1]}"
    else:
        where = f"{through_metres(loop_of(scenario.line)):.0f} m of cable"
    link = scenario.link.resolved
    more = f", {channel.lines} lines" * (channel.lines > 1) + f", sampled {link.oversampling} times over" * (
        link.oversampling > 1
    )
    return f"{scenario.link.profile} on {where}{more}"


def render_adaptation(adaptation: Adaptation) -> str:
    title = f"Start-up of {title_of(adaptation.scenario)}"
    return render(
        "adapt.html", title=title, adaptation=adaptation, adaptation_plots=adaptation_plots(adaptation)
    )


def render_report(study: WordLengthStudy, verdict: Verdict | None, startup: Adaptation | str | None) -> str:
    sweep, given, first = study.sweep, study.given, study.given.lines[0]
    rounded = [node for node in sweep.nodes if node in Roundings.model_fields]
    return render(
        "report.html",
        title=title_of(sweep.scenario),
        study=study,
        sweep=sweep,
        scenario=sweep.scenario,
        given=given,
        first=first,
        design=first.design,
        verdict=verdict,
        adaptation=startup,
        adaptation_plots=adaptation_plots(startup) if isinstance(startup, Adaptation) else [],
        nodes={name: Bits.model_fields[name].description for name in sweep.nodes},
        rounding_nodes=rounded,
        modes=[mode.value for mode in Rounding],
        wide_bits=WIDE_BITS,
        width_plot=width_plot(sweep),
        noise_plots=[budget_plot(study.analysis.budget), bias_plot(study.analysis)],
        rounding_plots=[rounding_plot(sweep, node) for node in ("teq_coef", *rounded)],
        line_plots=[
            response_plot(first.design, decibels=False),
            response_plot(first.design, decibels=True),
            snr_plot(first),
            bits_plot(first),
        ],
        scenario_text=scenario_text(sweep.scenario),
    )


def render_recorded_line(result: RecordedLine, name: str) -> str:
    plots = []
    for caption, unit, values in (
        ("The SNR that the firmware measured on each tone.", "dB", np.maximum(to_db(result.snr), -10)),
        ("The bits that it loaded.", "Bits", result.bits),
    ):
        plots.append(plot := Plot(caption, "Tone", unit))
        plot.axes.plot(result.line.tones, values, drawstyle="steps-mid", lw=1)
    return render("recording.html", title=f"Start-up on {name}", result=result.to_dict(), plots=plots)
