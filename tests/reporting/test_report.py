"""The page and its figures."""

import json
import os
import re
import shutil
import subprocess
from html import unescape
from pathlib import Path

import numpy as np
import pytest

from helpers.records import AWKWARD, run, store_of
from helpers.running import case, scnd, write
from scnd_cli.reporting.figures.canvas import styled
from scnd_cli.reporting.figures.charts import profiles
from scnd_cli.reporting.results import assess

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
PROBE = """<script>
addEventListener("load", () => {
  const table = document.querySelector("table");
  const names = () => [...table.tBodies[0].rows].map(row => row.cells[0].textContent);
  const seen = {title: document.querySelector("h1").textContent, orders: [names()]};
  const button = table.querySelectorAll("button")[1];
  for (const _ of [1, 2]) { button.click(); seen.orders.push(names()); }
  seen.log = document.querySelector("details pre").textContent;
  seen.markup = document.querySelectorAll("b").length;
  seen.pictures = [...document.images].map(image => image.naturalWidth > 0);
  seen.fetched = performance.getEntriesByType("resource").length;
  document.body.textContent = JSON.stringify(seen);
});
</script>"""


def test_a_report_of_real_runs():
    instance = write("i.json", case() | {"name": AWKWARD[0]})
    methods = [{"name": "strong", "label": "_$\\x$"}]
    scnd("run", write("c.yaml", {"instances": [{"files": str(instance)}], "methods": methods}))
    folder = Path("results/c")
    stale, mine = (write(folder / "figures" / name, "") for name in ("map-x-01234567.png", "a.png"))
    runs = {path: path.read_bytes() for path in (folder / "runs").iterdir()}
    scnd("report", folder)
    page = (folder / "report.html").read_text()
    assert page.count("data:image/png") == 3
    assert not re.search(r'(src|href)="(?!data:|#)', page)
    assert all(word in page for word in ("3,521,313.76", "highs", "No run failed", "strong"))
    assert [path.read_bytes()[:4] for path in folder.glob("figures/*.pdf")] == [b"%PDF"] * 3
    assert (stale.exists(), mine.exists()) == (False, True)
    assert runs == {path: path.read_bytes() for path in (folder / "runs").iterdir()}


@pytest.mark.skipif(not CHROMIUM, reason="Chromium is not installed")
def test_the_page_in_a_browser(tmp_path):
    names = [*AWKWARD, "failed"]
    runs = [
        run(cost, instance=name, instance_hash=name)
        for name, cost in zip(names, (1000, 20, None), strict=True)
    ]
    runs[2] = run(status="crashed", instance="failed", instance_hash="failed")
    folder = store_of("s", runs)
    log = "</pre><script>document.title = 1</script><b>"
    write(folder / "logs" / "k2.log", log)
    assert "has no map" in scnd("report", folder, "--most-instances", 1).stderr
    probed = write("probed.html", (folder / "report.html").read_text() + PROBE)
    flags = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"]
    flags += ["--disable-background-networking", "--disable-component-update"]
    flags += ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    command = [CHROMIUM, *flags, f"--user-data-dir={tmp_path / 'profile'}", "--dump-dom"]
    dom = subprocess.check_output([*command, probed.resolve().as_uri()], text=True, timeout=120)
    assert json.loads(unescape(re.search(r"<body>(.*)</body>", dom, re.DOTALL)[1])) == {
        "title": AWKWARD[0],
        "orders": [names, [*AWKWARD[::-1], "failed"], names],
        "log": log,
        "markup": 0,
        "pictures": [True, True],
        "fetched": 0,
    }


def test_a_profile_never_counts_a_run_without_proof():
    times = {("a", "1"): 1, ("a", "2"): 6, ("b", "1"): 4, ("b", "2"): None}
    runs = [
        run(9, 9, "optimal" if time else "feasible", seconds=time or 1, label=m, instance_hash=i)
        for (m, i), time in times.items()
    ]
    with styled():
        first, second = profiles(assess(runs).rows, ["a", "b"]).axes[0].lines
    assert np.array_equal(first.get_xydata()[:-1], [[1, 0], [1, 0.5], [1, 1]])
    assert np.array_equal(second.get_xydata()[:-1], [[1, 0], [4, 0.5]])
