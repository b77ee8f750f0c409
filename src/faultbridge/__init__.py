"""Optimal recovery strategies and failure effects from dynamic fault trees.

These names are the public API. Each function mirrors a command and returns a frozen result whose `to_json()` is what
`--json` prints; `effects` and `report` are `failure_effects` and `write_report` here.
Everything in the subpackages is private.
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING
from typing import Any as _Any

from faultbridge.errors import FaultbridgeError, InputError, LimitError

if _TYPE_CHECKING:
    from faultbridge.analysis.analyze import analyze
    from faultbridge.analysis.check import check
    from faultbridge.analysis.codegen import codegen
    from faultbridge.analysis.crosscheck import crosscheck
    from faultbridge.analysis.effects import effects as failure_effects
    from faultbridge.analysis.fmea import fmea
    from faultbridge.analysis.minimize import minimize
    from faultbridge.analysis.options import Options
    from faultbridge.analysis.replay import replay
    from faultbridge.analysis.rewrite import rewrite
    from faultbridge.analysis.simulate import simulate
    from faultbridge.analysis.sweep import sweep
    from faultbridge.analysis.synthesize import synthesize
    from faultbridge.report.export import export
    from faultbridge.report.page import report as write_report
    from faultbridge.report.sweep_plot import plot_sweep
    from faultbridge.slim.options import SlimOptions

# Imported on first use, so that the command line starts fast.
_LAZY = {
    "synthesize": "analysis.synthesize.synthesize",
    "analyze": "analysis.analyze.analyze",
    "check": "analysis.check.check",
    "simulate": "analysis.simulate.simulate",
    "replay": "analysis.replay.replay",
    "crosscheck": "analysis.crosscheck.crosscheck",
    "rewrite": "analysis.rewrite.rewrite",
    "export": "report.export.export",
    "minimize": "analysis.minimize.minimize",
    "codegen": "analysis.codegen.codegen",
    "fmea": "analysis.fmea.fmea",
    "sweep": "analysis.sweep.sweep",
    "Options": "analysis.options.Options",
    "SlimOptions": "slim.options.SlimOptions",
    "failure_effects": "analysis.effects.effects",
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
