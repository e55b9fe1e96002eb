"""The Python API, which `scnd_cli` exports, and what it shares with the commands."""
