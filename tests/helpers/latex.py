"""Typesetting with pdflatex, as in a plain article."""

import shutil
import subprocess
from pathlib import Path

import pytest

needs_latex = pytest.mark.skipif(
    not (shutil.which("pdflatex") and shutil.which("pdftotext")), reason="no LaTeX"
)


def typeset(body, packages="booktabs"):
    """The text of the pages, without white space. Nothing may be too wide or too long."""
    preamble = rf"\documentclass[a4paper]{{article}}\usepackage{{{packages}}}\begin{{document}}"
    Path("t.tex").write_text(f"{preamble}\n{body}\n\\end{{document}}", "utf-8")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", "t"]
    done = subprocess.run(command, capture_output=True, check=False)
    log = done.stdout.decode(errors="replace")
    assert done.returncode == 0, log[-2000:]
    assert [line for line in log.splitlines() if "Overfull" in line or "too large" in line] == []
    return "".join(subprocess.check_output(["pdftotext", "t.pdf", "-"], text=True).split())
