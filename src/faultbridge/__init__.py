"""Optimal recovery strategies and failure effects from dynamic fault trees.

The names in `__all__` are the public API; everything in the subpackages is private. Each function
mirrors a command, and returns a frozen result whose `to_json()` is what `--json` prints. The
commands `effects` and `report` are `failure_effects` and `write_report` here.

A model is a path, a text, an open file or parsed JSON. So is a strategy, which may also be a
`Strategy` or a result that holds one. The functions may be called from any thread or process.
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING
from typing import Any as _Any

from faultbridge.runtime.errors import FaultbridgeError, InputError, LimitError

__version__ = "0.2.0"

if _TYPE_CHECKING:
    from faultbridge.jobs.analyze import AnalysisResult, analyze
    from faultbridge.jobs.check import CheckResult, check
    from faultbridge.jobs.codegen import CodegenResult, codegen
    from faultbridge.jobs.crosscheck.result import CrosscheckResult
    from faultbridge.jobs.crosscheck.run import crosscheck
    from faultbridge.jobs.effects import EffectsResult, failure_effects
    from faultbridge.jobs.examples import ExamplesResult, examples
    from faultbridge.jobs.explain import ExplainResult, explain
    from faultbridge.jobs.export import ExportResult
    from faultbridge.jobs.fmea import FmeaResult, fmea
    from faultbridge.jobs.minimize import MinimizeResult, minimize
    from faultbridge.jobs.options import Options
    from faultbridge.jobs.readback import ReadbackResult, readback
    from faultbridge.jobs.replay import ReplayResult, replay
    from faultbridge.jobs.results import Range
    from faultbridge.jobs.review.result import Review
    from faultbridge.jobs.rewrite import RewriteResult, rewrite
    from faultbridge.jobs.simulate import Estimate, SimulationResult, simulate
    from faultbridge.jobs.sweep.result import SweepResult
    from faultbridge.jobs.sweep.run import sweep
    from faultbridge.jobs.symbolic import SymbolicResult
    from faultbridge.jobs.synthesize import SynthesisResult, synthesize
    from faultbridge.recovery.automaton import Strategy
    from faultbridge.report.export import export
    from faultbridge.report.page import write_report
    from faultbridge.report.sweep_plot import plot_sweep
    from faultbridge.slim.options import SlimOptions

# Each module is imported on first use, so that the command line starts fast.
_NAMES_BY_MODULE = {
    "jobs.analyze": ["AnalysisResult", "analyze"],
    "jobs.check": ["CheckResult", "check"],
    "jobs.codegen": ["CodegenResult", "codegen"],
    "jobs.crosscheck.result": ["CrosscheckResult"],
    "jobs.crosscheck.run": ["crosscheck"],
    "jobs.effects": ["EffectsResult", "failure_effects"],
    "jobs.examples": ["ExamplesResult", "examples"],
    "jobs.explain": ["ExplainResult", "explain"],
    "jobs.export": ["ExportResult"],
    "jobs.fmea": ["FmeaResult", "fmea"],
    "jobs.minimize": ["MinimizeResult", "minimize"],
    "jobs.options": ["Options"],
    "jobs.readback": ["ReadbackResult", "readback"],
    "jobs.replay": ["ReplayResult", "replay"],
    "jobs.results": ["Range"],
    "jobs.review.result": ["Review"],
    "jobs.rewrite": ["RewriteResult", "rewrite"],
    "jobs.simulate": ["Estimate", "SimulationResult", "simulate"],
    "jobs.sweep.result": ["SweepResult"],
    "jobs.sweep.run": ["sweep"],
    "jobs.symbolic": ["SymbolicResult"],
    "jobs.synthesize": ["SynthesisResult", "synthesize"],
    "recovery.automaton": ["Strategy"],
    "report.export": ["export"],
    "report.page": ["write_report"],
    "report.sweep_plot": ["plot_sweep"],
    "slim.options": ["SlimOptions"],
}

__all__ = [
    "AnalysisResult",
    "CheckResult",
    "CodegenResult",
    "CrosscheckResult",
    "EffectsResult",
    "Estimate",
    "ExamplesResult",
    "ExplainResult",
    "ExportResult",
    "FaultbridgeError",
    "FmeaResult",
    "InputError",
    "LimitError",
    "MinimizeResult",
    "Options",
    "Range",
    "ReadbackResult",
    "ReplayResult",
    "Review",
    "RewriteResult",
    "SimulationResult",
    "SlimOptions",
    "Strategy",
    "SweepResult",
    "SymbolicResult",
    "SynthesisResult",
    "analyze",
    "check",
    "codegen",
    "crosscheck",
    "examples",
    "explain",
    "export",
    "failure_effects",
    "fmea",
    "minimize",
    "plot_sweep",
    "readback",
    "replay",
    "rewrite",
    "simulate",
    "sweep",
    "synthesize",
    "write_report",
]


def __getattr__(name: str) -> _Any:
    for module, names in _NAMES_BY_MODULE.items():
        if name in names:
            return getattr(_import_module(f"faultbridge.{module}"), name)
    raise AttributeError(f"module 'faultbridge' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
