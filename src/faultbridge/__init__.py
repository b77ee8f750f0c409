"""Optimal recovery strategies and failure effects from dynamic fault trees.

These names are the public API. Each function mirrors a command and returns a frozen result whose `to_json()` is what
`--json` prints; `effects` and `report` are `failure_effects` and `write_report` here.
Everything in the subpackages is private.
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING
from typing import Any as _Any

from faultbridge.runtime.errors import FaultbridgeError, InputError, LimitError

if _TYPE_CHECKING:
    from faultbridge.jobs.analyze import analyze
    from faultbridge.jobs.check import check
    from faultbridge.jobs.codegen import codegen
    from faultbridge.jobs.crosscheck.run import crosscheck
    from faultbridge.jobs.effects import effects as failure_effects
    from faultbridge.jobs.fmea import fmea
    from faultbridge.jobs.minimize import minimize
    from faultbridge.jobs.options import Options
    from faultbridge.jobs.replay import replay
    from faultbridge.jobs.rewrite import rewrite
    from faultbridge.jobs.simulate import simulate
    from faultbridge.jobs.sweep.run import sweep
    from faultbridge.jobs.synthesize import synthesize
    from faultbridge.report.export import export
    from faultbridge.report.page import report as write_report
    from faultbridge.report.sweep_plot import plot_sweep
    from faultbridge.slim.options import SlimOptions

# Imported on first use, so that the command line starts fast.
_LAZY = {
    "synthesize": "jobs.synthesize.synthesize",
    "analyze": "jobs.analyze.analyze",
    "check": "jobs.check.check",
    "simulate": "jobs.simulate.simulate",
    "replay": "jobs.replay.replay",
    "crosscheck": "jobs.crosscheck.run.crosscheck",
    "rewrite": "jobs.rewrite.rewrite",
    "export": "report.export.export",
    "minimize": "jobs.minimize.minimize",
    "codegen": "jobs.codegen.codegen",
    "fmea": "jobs.fmea.fmea",
    "sweep": "jobs.sweep.run.sweep",
    "Options": "jobs.options.Options",
    "SlimOptions": "slim.options.SlimOptions",
    "failure_effects": "jobs.effects.effects",
    "write_report": "report.page.report",
    "plot_sweep": "report.sweep_plot.plot_sweep",
}

__all__ = [
    "FaultbridgeError",
    "InputError",
    "LimitError",
    "Options",
    "SlimOptions",
    "analyze",
    "check",
    "codegen",
    "crosscheck",
    "export",
    "failure_effects",
    "fmea",
    "minimize",
    "plot_sweep",
    "replay",
    "rewrite",
    "simulate",
    "sweep",
    "synthesize",
    "write_report",
]


def __getattr__(name: str) -> _Any:
    if name not in _LAZY:
        raise AttributeError(f"module 'faultbridge' has no attribute {name!r}")
    module, _, member = _LAZY[name].rpartition(".")
    return getattr(_import_module(f"faultbridge.{module}"), member)


def __dir__() -> list[str]:
    return list(__all__)
