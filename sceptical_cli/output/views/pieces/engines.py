"""The closing lines: which engines ran, and what their checks found."""

from __future__ import annotations

from sceptical_cli.answers.quote import DARK, SCHMELLING
from sceptical_cli.answers.result import Result
from sceptical_cli.engines.report import SamplerReport
from sceptical_cli.output.numbers import plain
from sceptical_cli.question.settings import Settings


def lines(result: Result) -> list[str]:
    found = []
    if result.gibbs:
        found.append(gibbs_line(result.gibbs, result.settings))
    if result.draws and result.sampler:
        route = "Gibbs sampling" if (result.reference or result).engine == "gibbs" else "exact integration"
        if "unresolved" in result.flags:
            route += " from 2.5% to 97.5%"
        found.append(nuts_line(result.sampler, result.settings, result.engine, route))
    if found and result.quote.line in (DARK, SCHMELLING):
        found.append("That is of the sceptical line; the quoted one is computed without sampling.")
    return found or ["Exact integration."]


def _diagnostics(report: SamplerReport) -> str:
    return f"R-hat {report.r_hat:.2f}, ESS {report.ess:,.0f}" if report.r_hat and report.ess else "no diagnostics"


def _jumps(settings: Settings) -> str:
    return " with Metropolis jumps" if settings.jump else ""


def gibbs_line(report: SamplerReport, settings: Settings) -> str:
    line = f"Gibbs sampling{_jumps(settings)}: {_diagnostics(report)}"
    if not report.ok:
        return f"{line}. FAILED its checks: the numbers above are not to be trusted."
    return f"{line}, Monte Carlo error {plain(report.quoted_mcse, 2)}." if report.quoted_mcse else f"{line}."


def nuts_line(report: SamplerReport, settings: Settings, quoted: str, route: str) -> str:
    """`quoted` is the engine of the numbers, and `route` what the draws were compared with."""
    line = f"NUTS{_jumps(settings)}, {settings.chains} × {settings.draws:,} draws: {_diagnostics(report)}"
    if not report.ok:
        verdicts = {
            "exact": "the numbers above are exact, but the draws are not to be trusted",
            "gibbs": "the numbers above are not confirmed",
            "nuts": "the numbers above are not to be trusted",
        }
        return f"{line}. FAILED its checks: {verdicts[quoted]}."
    if quoted == "nuts" and report.mcse:
        line += f", Monte Carlo error of the mean {plain(report.mcse, 2)}"
    if report.deviation is None:
        return f"{line}."
    return f"{line}; agrees with {route}."
