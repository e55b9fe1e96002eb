"""Runs the `sh` blocks of the README and the tutorials, each page in an empty folder.

They use the scnd of this Python. Blocks of `make` need a checkout, so CI runs those itself.
"""

import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]


def main() -> None:
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    for page in (ROOT / "README.md", *sorted(ROOT.glob("docs/tutorials/*.md"))):
        blocks = re.findall(
            r"^```sh\n(?!make )(.*?)^```", page.read_text(), re.DOTALL | re.MULTILINE
        )
        if not blocks:
            raise SystemExit(f"{page.name} has no commands")
        with tempfile.TemporaryDirectory() as folder:
            command = ["bash", "-euxo", "pipefail", "-c", "".join(blocks)]
            variables = os.environ | {"PATH": path}  # Without a terminal, --debug opens no pdb.
            if subprocess.call(command, cwd=folder, env=variables, stdin=subprocess.DEVNULL):
                raise SystemExit(f"a command of {page.name} failed")


if __name__ == "__main__":
    main()
