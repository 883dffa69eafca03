"""Pareto-optimal plans for multi-UAV maritime search and rescue. The names below are the public API."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from deap_msr.errors import InputError, RunError
    from deap_msr.evolution.algorithm import Algorithm, build_algorithm
    from deap_msr.export.plan_files import export_plan
    from deap_msr.inputs.loading import load_scenario
    from deap_msr.model.plan import Front, Plan
    from deap_msr.model.scenario import Scenario
    from deap_msr.planner.replan import replan
    from deap_msr.planner.solve import solve
    from deap_msr.report.figures import plot_front, plot_routes
    from deap_msr.report.folder import save
    from deap_msr.report.summary import summary
    from deap_msr.store.front_file import load_front
    from deap_msr.study.run import run_study

__all__ = [
    "Algorithm",
    "Front",
    "InputError",
    "Plan",
    "RunError",
    "Scenario",
    "build_algorithm",
    "export_plan",
    "load_front",
    "load_scenario",
    "plot_front",
    "plot_routes",
    "replan",
    "run_study",
    "save",
    "solve",
    "summary",
]

# Imported on first use: numba and matplotlib take a second, which `--help` and bad input should not wait for.
_MODULES = {
    "errors": "InputError RunError",
    "evolution.algorithm": "Algorithm build_algorithm",
    "export.plan_files": "export_plan",
    "store.front_file": "load_front",
    "inputs.loading": "load_scenario",
    "model.plan": "Front Plan",
    "model.scenario": "Scenario",
    "planner.replan": "replan",
    "planner.solve": "solve",
    "report.figures": "plot_front plot_routes",
    "report.folder": "save",
    "report.summary": "summary",
    "study.run": "run_study",
}


def __getattr__(name: str) -> Any:
    for module, names in _MODULES.items():
        if name in names.split():
            return getattr(import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
