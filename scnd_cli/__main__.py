"""``python -m scnd_cli`` is the command ``scnd``."""

from scnd_cli.cli.app import main

main()
