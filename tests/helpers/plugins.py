"""Small plug-ins for the instance `line`, and grids of them."""

import json
from pathlib import Path

from helpers.location import line
from helpers.running import write

EAST = """\
import scnd_cli as scnd

@scnd.method("facility-location", options={"site": "E"})
def east(network, options, context):
    '''All from one site.'''
    context.note(draw=int(context.rng.integers(10**9)))
    rows = [{"site": options.site, "customer": customer} for customer in network.customers]
    return {"sites": [{"site": options.site}], "outbound": rows}
"""


def grid(methods, plugins=(), name="grid.yaml", **keys):
    write(Path(name).with_name("line.json"), line())
    document = {"plugins": list(plugins), "instances": [{"files": "line.json"}], "methods": methods}
    return write(name, document | keys)


def decided(folder):
    """All of a store's runs that does not depend on the clock or the machine."""
    runs = (json.loads(path.read_text()) for path in Path(folder, "runs").glob("*"))
    fields = ("status", "objective", "bound", "solution", "stats", "options", "seed")
    return {run["key"]: [run[field] for field in fields] for run in runs}
