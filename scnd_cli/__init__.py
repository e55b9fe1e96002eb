"""An experiment runner for supply chain network design.

docs/reference/api.md describes these names.

Each is imported when it is first used, so that the command starts quickly.
"""

from importlib import import_module

from scnd_cli.core.version import __version__

TYPE_CHECKING = False  # Importing typing would put off the moment from which Ctrl-C is handled.
if TYPE_CHECKING:
    from scnd_cli.api.experiments import results, run, stored_run
    from scnd_cli.api.instances import generate, load, save, solve, uncertainty, verify
    from scnd_cli.api.views import Comparison, ResultFigure, ResultTable, compare, plot, table
    from scnd_cli.core.completion import FlowSubproblem
    from scnd_cli.core.errors import Infeasible, InputError, NotApplicable
    from scnd_cli.core.instance import Instance
    from scnd_cli.core.method import Context, Outcome
    from scnd_cli.core.options import Options
    from scnd_cli.core.plugins import generator, method
    from scnd_cli.core.problem import Problem, Verdict
    from scnd_cli.core.roles import Dimension, Flows, Places, Roles
    from scnd_cli.core.run import Run, Status
    from scnd_cli.core.schema import NumberColumn, TableSchema, TextColumn
    from scnd_cli.core.tables import Table
    from scnd_cli.core.units import Units
    from scnd_cli.families.network.variant import VariantNetwork, variant
    from scnd_cli.solving.mip.bridge.extension import ModelExtension
    from scnd_cli.solving.mip.bridge.plain import formulation

__all__ = [
    "Comparison", "Context", "Dimension", "FlowSubproblem", "Flows", "Infeasible", "InputError",
    "Instance", "ModelExtension", "NotApplicable", "NumberColumn", "Options", "Outcome", "Places",
    "Problem", "ResultFigure", "ResultTable", "Roles", "Run", "Status", "Table", "TableSchema",
    "TextColumn", "Units", "VariantNetwork", "Verdict", "__version__", "compare", "formulation",
    "generate", "generator", "load", "method", "plot", "results", "run", "save", "solve",
    "stored_run", "table", "uncertainty", "variant", "verify",
]  # fmt: skip

_NAMES_BY_MODULE = {
    "api.experiments": ("results", "run", "stored_run"),
    "api.instances": ("generate", "load", "save", "solve", "uncertainty", "verify"),
    "api.views": ("Comparison", "ResultFigure", "ResultTable", "compare", "plot", "table"),
    "core.plugins": ("generator", "method"),
    "core.completion": ("FlowSubproblem",),
    "core.errors": ("Infeasible", "InputError", "NotApplicable"),
    "core.instance": ("Instance",),
    "core.method": ("Context", "Outcome"),
    "core.options": ("Options",),
    "core.problem": ("Problem", "Verdict"),
    "core.roles": ("Dimension", "Flows", "Places", "Roles"),
    "core.run": ("Run", "Status"),
    "core.schema": ("NumberColumn", "TableSchema", "TextColumn"),
    "core.tables": ("Table",),
    "core.units": ("Units",),
    "families.network.variant": ("VariantNetwork", "variant"),
    "solving.mip.bridge.extension": ("ModelExtension",),
    "solving.mip.bridge.plain": ("formulation",),
}

if not TYPE_CHECKING:  # So that a type checker finds a misspelt name.

    def __getattr__(name: str) -> object:
        for module, names in _NAMES_BY_MODULE.items():
            if name in names:
                return getattr(import_module(f"{__name__}.{module}"), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__
