"""A program as a method: it knows nothing of scnd, and could be in any language.

Usage: first_fit.py INSTANCE.json SOLUTION.json SEED
"""

import json
import random
import sys
from pathlib import Path

instance = json.loads(Path(sys.argv[1]).read_text())
largest = {row["site"]: row for row in sorted(instance["levels"], key=lambda row: row["capacity"])}
levels = list(largest.values())
random.Random(int(sys.argv[3])).shuffle(levels)

sites, outbound, room = [], [], 0
for customer in instance["customers"]:
    while room < customer["demand"]:
        level = levels.pop()
        sites.append({"site": level["site"], "level": level["level"]})
        room = level["capacity"]
    room -= customer["demand"]
    outbound.append({"site": sites[-1]["site"], "customer": customer["id"]})

Path(sys.argv[2]).write_text(json.dumps({"sites": sites, "outbound": outbound}))
