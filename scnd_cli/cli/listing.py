"""The command `scnd list`, which shows the problems, methods and solvers."""

from typing import TYPE_CHECKING

from scnd_cli.cli.plugins import Plugins

if TYPE_CHECKING:
    from scnd_cli.core.options import Options


def list_all(_: Plugins = None) -> None:
    """List problems, generators, methods, options and solvers."""
    from scnd_cli.cli.terminal import say
    from scnd_cli.core import registry
    from scnd_cli.formats.benchmarks import READERS
    from scnd_cli.solving.mip.bridge.solvers import INSTALLATION, installed_version

    for name in registry.problem_names():
        problem = registry.find_problem(name)
        _entry(f"problem {name}", problem.summary, problem.parameters)
        for own in registry.generator_names(name):
            generator = registry.find_generator(own)[1]
            _entry(f"  generator {own}", generator.summary, generator.options)
        for own in registry.method_names(name):
            method = registry.find_method(name, own)
            unit = f" (iterations count {method.iteration})" if method.iteration else ""
            _entry(f"  method {own}", method.summary + unit, method.options)
        say()
    for name, reader in READERS.items():
        _entry(f"format {name}", reader.summary, reader.arguments)
    say()
    for name, advice in INSTALLATION.items():
        say(f"solver {name}: {installed_version(name) or f'not installed. {advice}'}")


def _entry(title: str, summary: str, options: "type[Options]") -> None:
    from scnd_cli.cli.terminal import say
    from scnd_cli.experiment.titles import spell

    say(f"{title}: {summary}")
    for name, field in options.model_fields.items():
        default = "(required)" if field.is_required() else spell(field.default)
        say(f"      {f'{name}={default}':<30}  {field.description or ''}".rstrip())
