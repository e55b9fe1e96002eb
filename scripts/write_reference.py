"""Writes the reference for commands, options and the Python API from the code: `make reference`.

Each page keeps its introduction, down to the line MARK. With `--check`, nothing is written, and
the exit code is 1 if a page is out of date.
"""

import ast
import inspect
import re
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path

import typer

import scnd_cli
from scnd_cli.cli.app import app
from scnd_cli.core import registry
from scnd_cli.core.options import Options
from scnd_cli.core.units import Units
from scnd_cli.experiment.titles import spell
from scnd_cli.formats.benchmarks import READERS

FOLDER = Path(__file__).resolve().parents[1] / "docs" / "reference"
MARK = "<!-- `make reference` writes the rest of this page from the code. -->\n"
_WIDTH = 88

# The public methods and properties of exported classes. Their others may change.
_MEMBERS = {
    "Comparison": "frame markdown",
    "Context": "offer prove solve check_clock elapsed remaining proven note explain stop",
    "Instance": "hash base with_tables",
    "ModelExtension": "add add_cost add_variable",
    "ResultFigure": "save",
    "ResultTable": "frame markdown latex save",
    "Run": "plain trajectory_frame",
    "Status": "failed",
    "Table": "rows numbers",
    "VariantNetwork": "column distances",
    "Verdict": "feasible objective",
}
# The classes whose fields are public, each with those that are not.
_FIELDS_BUT = {
    "Dimension": "",
    "Flows": "",
    "FlowSubproblem": "",
    "NumberColumn": "no_route",
    "Outcome": "",
    "Places": "",
    "Problem": "convert forecasts base accounts shortfall measures_lanes",
    "Roles": "",
    "TableSchema": "route_columns",
    "TextColumn": "many boolean hashed",
    "Verdict": "",
}


def _table(headings: str, rows: Iterable[Iterable[str]]) -> str:
    lines = [" | ".join(cell.replace("|", r"\|") for cell in row) for row in rows]
    rule = " | ".join("---" for _ in headings.split("|"))
    return "\n".join(f"| {line} |" for line in (headings, rule, *lines)) if lines else ""


def _plain(text: str) -> str:
    """Text of the code as Markdown that shows it as it is, but for its spans of code."""
    parts = re.split("(`[^`]*`)", text)
    parts[::2] = [re.sub(r"([\\*])", r"\\\1", part).replace("<", "&lt;") for part in parts[::2]]
    return "".join(parts)


def _parameter_row(parameter) -> tuple[str, str, str]:
    meaning, _, default = (parameter.help or "").partition("[default: ")
    if parameter.required:
        default = "required"
    elif parameter.default not in (None, False):
        default = f"`{parameter.default}`"
    words = [parameter.metavar or ""]
    if parameter.param_type_name == "option":
        words.insert(0, ", ".join((*parameter.opts, *parameter.secondary_opts)))
    return f"`{' '.join(words).strip()}`", default.removesuffix("]"), _plain(meaning.strip())


def commands() -> Iterator[str]:
    for name, command in typer.main.get_command(app).commands.items():
        arguments = [one for one in command.params if one.param_type_name == "argument"]
        usage = [
            one.metavar if one.required or "[" in one.metavar else f"[{one.metavar}]"
            for one in arguments
        ]
        yield f"## {name}"
        yield _plain(command.help)
        yield f"```text\n{' '.join(['scnd', name, *usage])}\n```"
        yield _table("Argument or flag | Default | Meaning", map(_parameter_row, command.params))


def _options_table(options: type[Options], noun: str, but: type[Options] = Options) -> str:
    rows = (
        (
            f"`{name}`",
            "required" if field.is_required() else f"`{spell(field.default)}`",
            _plain(field.description or ""),
        )
        for name, field in options.model_fields.items()
        if name not in but.model_fields
    )
    return _table(f"{noun} | Default | Meaning", rows)


def _problem(name: str) -> Iterator[str]:
    problem = registry.find_problem(name)
    yield f"## {name}"
    yield f"{_plain(problem.summary)}. [Its page](../problems/{name}.md) gives the model."
    yield _options_table(problem.parameters, "Parameter", but=Units)
    for own in registry.method_names(name):
        method = registry.find_method(name, own)
        unit = f" `iterations` counts {method.iteration}." if method.iteration else ""
        yield f"### Method `{own}`"
        yield f"{_plain(method.summary)}.{unit}"
        yield _options_table(method.options, "Option")
    for own in registry.generator_names(name):
        generator = registry.find_generator(own)[1]
        yield f"### Generator `{own}`"
        yield f"{_plain(generator.summary)}."
        yield _options_table(generator.options, "Option")


def options() -> Iterator[str]:
    for name in registry.own_problem_names():
        yield from _problem(name)
    yield "## Benchmark formats"
    for name, reader in READERS.items():
        if table := _options_table(reader.arguments, "Argument"):
            yield from (f"### Format `{name}`", f"{_plain(reader.summary)}.", table)


def _signature(function: ast.FunctionDef, name: str) -> str:
    returns = ast.unparse(function.returns)
    if any("property" in ast.unparse(decorator) for decorator in function.decorator_list):
        return f"{name}: {returns}"
    arguments = re.sub(r"^self(, )?", "", ast.unparse(function.args)).replace("=", " = ")
    if len(line := f"{name}({arguments}) -> {returns}") <= _WIDTH:
        return line
    each = re.split(r", (?=\*|\w+:)", arguments)
    return "\n".join([f"{name}(", *(f"    {one}," for one in each), f") -> {returns}"])


def _entry(node: ast.FunctionDef | ast.ClassDef, code: str) -> Iterator[str]:
    yield f"```python\n{code}\n```".replace("'", '"') if code else ""
    yield _plain(ast.get_docstring(node) or "")


def _class(node: ast.ClassDef, source: str) -> Iterator[str]:
    fields = [
        ast.get_source_segment(source, one)
        for one in node.body
        if isinstance(one, ast.AnnAssign)
        and node.name in _FIELDS_BUT
        and one.target.id not in _FIELDS_BUT[node.name].split()
    ]
    yield from _entry(node, "\n    ".join([f"class {node.name}:", *fields]) if fields else "")
    functions = {one.name: one for one in node.body if isinstance(one, ast.FunctionDef)}
    for name in _MEMBERS.get(node.name, "").split():
        yield from _entry(functions[name], _signature(functions[name], f"{node.name}.{name}"))


def api() -> Iterator[str]:
    """From the source, since what `inspect` shows of a signature varies with Python's version."""
    exported = (getattr(scnd_cli, name) for name in scnd_cli.__all__ if name != "__version__")
    nodes = {source: ast.parse(source).body[0] for source in map(inspect.getsource, exported)}
    for title, kind in (("Functions", ast.FunctionDef), ("Classes", ast.ClassDef)):
        yield f"## {title}"
        for source, node in nodes.items():
            if not isinstance(node, kind):
                continue
            yield f"### `{node.name}`"
            if kind is ast.ClassDef:
                yield from _class(node, source)
            else:
                yield from _entry(node, _signature(node, node.name))


def main() -> None:
    for write in (commands, options, api):
        page = FOLDER / f"{write.__name__}.md"
        old = page.read_text("utf-8")
        new = "\n".join([old.partition(MARK)[0] + MARK, *(f"{part}\n" for part in write() if part)])
        if "--check" not in sys.argv:
            page.write_text(new, "utf-8")
        elif new != old:
            raise SystemExit(f"docs/reference/{page.name} is out of date. Run `make reference`.")


if __name__ == "__main__":
    main()
