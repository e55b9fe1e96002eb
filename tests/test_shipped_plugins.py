"""The plug-ins under configs/ are examples to copy, so they may use the public names alone."""

import ast
from pathlib import Path

import pytest

import scnd_cli

CONFIGS = Path(__file__).parents[1] / "configs"


def private_names(source):
    """What a file imports or reads from the package that the package does not export."""
    nodes = list(ast.walk(ast.parse(source)))
    imports = [name for node in nodes if isinstance(node, ast.Import) for name in node.names]
    aliases = {name.asname or name.name for name in imports if name.name == "scnd_cli"}
    used = {name.name for name in imports}
    for node in nodes:
        if isinstance(node, ast.ImportFrom):
            used |= {f"{node.module}.{name.name}" for name in node.names}
        elif isinstance(node, ast.Attribute) and getattr(node.value, "id", None) in aliases:
            used.add(f"scnd_cli.{node.attr}")
    public = {f"scnd_cli.{name}" for name in scnd_cli.__all__}
    return {name for name in used if name.startswith("scnd_cli.")} - public


@pytest.mark.parametrize("path", sorted(CONFIGS.rglob("*.py")), ids=lambda path: path.name)
def test_a_shipped_plugin_uses_nothing_private(path):
    assert private_names(path.read_text(encoding="utf-8")) == set()


@pytest.mark.parametrize(
    "source",
    [
        "import scnd_cli.core.limits",
        "from scnd_cli import core",
        "from scnd_cli.core.errors import Infeasible",
        "import scnd_cli as scnd; scnd.core.registry",
    ],
)
def test_a_private_name_is_found(source):
    assert private_names(source)
