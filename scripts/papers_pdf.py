"""Typesets the tables and figures of the five papers as results/papers.pdf, with pdflatex.

configs/papers/contents.txt gives the order, in YAML. What has not been run yet is left out.
"""

import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import yaml

from scnd_cli.experiment.storage.store import Store
from scnd_cli.reporting.printing.latex_text import escape_latex, latex_words
from scnd_cli.reporting.printing.words import words

CONTENTS, RESULTS = Path("configs/papers/contents.txt"), Path("results/papers")
_PREAMBLE = r"""\documentclass[a4paper]{article}
\usepackage{booktabs,graphicx}
\pdftrailerid{}\pdfinfoomitdate=1\pdfsuppressptexinfo=-1
\setcounter{totalnumber}{9}\setcounter{topnumber}{9}
\makeatletter
\newcommand{\called}[1]{\def\fnum@table{\textbf{#1}}\def\fnum@figure{\textbf{#1}}}
\setlength{\@fptop}{0pt}\setlength{\@fpsep}{24pt}
\makeatother
\begin{document}
\section*{Five papers, regenerated}
Each table and figure stands as scnd wrote it, under the number that it has in its paper.
Those without a number are our additions. The runs are those of the profile \emph{standard},
which has fewer instances and shorter limits than the papers. The pages under docs/papers say
how the data differs, and judge each paper's claims.
\tableofcontents
"""


def called(name: str, kind: str) -> str:
    """Such as Table 5.4 for table-5-4."""
    if found := re.fullmatch(r"(tables?|figure|section|appendix)-([a-z]?[\d.-]*)(-random)?", name):
        number = found[2].upper().replace("-", " and " if found[1] == "tables" else ".")
        return f"{found[1].capitalize()} {number}"
    return f"Further {kind}"


def exhibit(item: str) -> str:
    config, name = item.split("/")
    experiment = Store(RESULTS / config).experiment() if (RESULTS / config).is_dir() else None
    table, figure = (
        RESULTS / config / f"tables/{name}.tex",
        RESULTS / config / f"figures/{name}.pdf",
    )
    if experiment and table.is_file():
        return rf"\called{{{called(name, 'table')}}}\input{{{table.as_posix()}}}"
    if experiment and figure.is_file():
        caption = next(spec.caption for spec in experiment.figures if spec.name == name)
        return (
            rf"\called{{{called(name, 'figure')}}}\begin{{figure}}[!htbp]\centering"
            rf"\includegraphics{{{figure.as_posix()}}}"
            rf"\caption{{{latex_words(words(caption))}}}\end{{figure}}"
        )
    sys.stderr.write(f"{item} is left out, as it has not been made.\n")
    return ""


def document() -> Iterator[str]:
    yield _PREAMBLE
    for title, items in yaml.safe_load(CONTENTS.read_bytes()).items():
        yield rf"\clearpage\section{{{escape_latex(title)}}}"
        yield from map(exhibit, items)
    yield r"\end{document}"


def main() -> None:
    if not shutil.which("pdflatex"):
        sys.stderr.write("pdflatex is not installed, so results/papers.pdf is left as it is.\n")
        return
    with tempfile.TemporaryDirectory() as folder:
        source = Path(folder, "papers.tex")
        source.write_text("\n".join(document()), "utf-8")
        flags = "-interaction=nonstopmode", "-halt-on-error", f"-output-directory={folder}"
        for _ in range(2):  # The second pass has the page numbers.
            done = subprocess.run(["pdflatex", *flags, source], capture_output=True, check=False)
        log = done.stdout.decode(errors="replace")
        if done.returncode or re.search("Overfull|too large", log):
            raise SystemExit(log)
        shutil.copyfile(source.with_suffix(".pdf"), RESULTS.with_suffix(".pdf"))
    sys.stderr.write("Wrote results/papers.pdf.\n")


if __name__ == "__main__":
    main()
