"""Draws the map at the top of each page in docs/problems, by running that page's example.

It needs bash, and uses the scnd of this Python. Name problems to draw only those.
"""

import io
import json
import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

from PIL import Image

import scnd_cli
from scnd_cli.reporting.figures.canvas import render, styled
from scnd_cli.reporting.figures.network import cost_words, network_map

DOCS = Path(__file__).resolve().parents[1] / "docs"
INCHES = 5.6
WIDER = {"quantity-discount": 8, "location-inventory": 7}
COLOURS = 128  # A palette makes the files several times smaller.


def solve_example(page):
    """The instance and the run of the page's first block of commands."""
    commands = re.search(r"```sh\n(.*?)```", page.read_text("utf-8"), re.DOTALL)[1]
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    with tempfile.TemporaryDirectory() as folder:
        command = ["bash", "-ec", commands.replace("--plot network.png", "--out run.json")]
        subprocess.run(command, cwd=folder, env=os.environ | {"PATH": path}, check=True)
        instance = scnd_cli.load(Path(folder, re.search(r"scnd solve (\S+)", commands)[1]))
        return instance, json.loads(Path(folder, "run.json").read_text("utf-8"))


def draw(page):
    instance, run = solve_example(page)
    title = f"{page.stem}: {run['status']}, {cost_words(instance, run['objective'])}"
    with styled():
        figure = network_map(instance, run["solution"], title, WIDER.get(page.stem, INCHES))
        picture = Image.open(io.BytesIO(render(figure, "png"))).convert("RGB")
    small = picture.quantize(COLOURS, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE)
    small.save(DOCS / "images" / f"{page.stem}.png", optimize=True)


if __name__ == "__main__":
    for page in sorted(DOCS.glob("problems/*.md")):
        if page.stem != "index" and page.stem in (sys.argv[1:] or [page.stem]):
            draw(page)
