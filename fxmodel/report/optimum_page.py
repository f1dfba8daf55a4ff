"""The optimiser's page."""

from matplotlib.ticker import FormatStrFormatter

from fxmodel.report.noise_plots import budget_plot
from fxmodel.report.page import title_of
from fxmodel.report.render import render
from fxmodel.report.svg import COLOURS, MUTED, Plot
from fxmodel.study.losses import LOSS_NAMES
from fxmodel.study.optimize.optimum import Optimum


def _front_plot(optimum: Optimum) -> Plot:
    budget, name = optimum.scenario.optimize.max_loss_percent, LOSS_NAMES[optimum.scenario.link.measure]
    plot = Plot(
        "Cost against measured loss. The dashed line is the budget.",
        f"{name}, %",
        "Cost, thousands of LUT equivalents",
    )
    for label, style, colour, solutions in (
        *(
            (each.scenario.rtl.architecture.title(), "o-", COLOURS[3 * n], each.front)
            for n, each in enumerate((optimum, *optimum.others))
        ),
        ("Chosen", "*", COLOURS[2], [optimum.best]),
        ("One width", "s", COLOURS[1], list(filter(None, [optimum.uniform]))),
    ):
        losses = [max(each.measured.worst.steering_loss.percent, budget / 20) for each in solutions]
        costs = [solution.cost / 1e3 for solution in solutions]
        plot.axes.plot(losses, costs, style, color=colour, ms=13 if style == "*" else 4, lw=1.2, label=label)
    plot.axes.axvline(budget, color=MUTED, ls="--", lw=1)
    plot.axes.set_xscale("log")
    plot.axes.set_xticks([budget * 2.0**power for power in range(-3, 4)])
    plot.axes.xaxis.set_major_formatter(FormatStrFormatter("%g"))
    return plot


def render_optimum(optimum: Optimum) -> str:
    goal = optimum.scenario.optimize
    where = (
        f"the worst of {len(goal.loop_names)} loops" if goal.loop_names[1:] else title_of(optimum.scenario)
    )
    return render(
        "optimum.html",
        title=f"The cheapest receiver for {where}",
        result=optimum.to_dict(),
        goal=goal,
        link=optimum.scenario.link.resolved,
        plots=[_front_plot(optimum), budget_plot(optimum.budget)],
    )
