"""The command ``scnd``, which is also ``python -m scnd_cli``."""

import sys


def main() -> None:
    try:
        from scnd_cli.cli import app  # Ctrl-C may come during the imports too.

        app.main()
    except KeyboardInterrupt:
        sys.exit(130)


if __name__ == "__main__":
    main()
