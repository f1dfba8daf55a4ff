"""The report: one page that needs no other file."""

from fxmodel.fixed.formats import Rounding
from fxmodel.line.loops import through_metres
from fxmodel.line.model import loop_of
from fxmodel.report.adaptation_plots import adaptation_plots
from fxmodel.report.line_plots import bits_plot, response_plot, snr_plot
from fxmodel.report.loss_plots import rounding_plot, width_plot
from fxmodel.report.noise_plots import bias_plot, budget_plot
from fxmodel.report.render import render
from fxmodel.scenario.receiver_sections import Bits, Roundings
from fxmodel.scenario.schema import Scenario
from fxmodel.scenario.template import scenario_text
from fxmodel.study.adaptation import Adaptation
from fxmodel.study.word_length import WIDE_BITS, WordLengthStudy
from hdl_tb.verdict import Verdict


def title_of(scenario: Scenario) -> str:
    channel = scenario.channel
    if channel.file:
        where = channel.file.name
    elif scenario.loop_name:
        where = f"CSA loop {scenario.loop_name[-1]}"
    else:
        where = f"{through_metres(loop_of(scenario)):.0f} m of cable"
    return f"{scenario.link.profile} on {where}"


def render_adaptation(adaptation: Adaptation) -> str:
    title = f"Start-up of {title_of(adaptation.scenario)}"
    return render(
        "adapt.html", title=title, adaptation=adaptation, adaptation_plots=adaptation_plots(adaptation)
    )


def render_report(study: WordLengthStudy, verdict: Verdict | None, startup: Adaptation | str | None) -> str:
    sweep, given = study.sweep, study.given
    return render(
        "report.html",
        title=title_of(sweep.scenario),
        study=study,
        sweep=sweep,
        scenario=sweep.scenario,
        given=given,
        design=given.design,
        verdict=verdict,
        adaptation=startup,
        adaptation_plots=adaptation_plots(startup) if isinstance(startup, Adaptation) else [],
        nodes={name: field.description for name, field in Bits.model_fields.items()},
        rounding_nodes=list(Roundings.model_fields),
        modes=[mode.value for mode in Rounding],
        wide_bits=WIDE_BITS,
        width_plot=width_plot(sweep),
        noise_plots=[budget_plot(study.analysis.budget), bias_plot(study.analysis)],
        rounding_plots=[rounding_plot(sweep, node) for node in ("teq_coef", *Roundings.model_fields)],
        line_plots=[
            response_plot(given.design, decibels=False),
            response_plot(given.design, decibels=True),
            snr_plot(given),
            bits_plot(given),
        ],
        scenario_text=scenario_text(sweep.scenario),
    )
