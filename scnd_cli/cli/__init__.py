"""The command line, with a module per command. No other package prints or exits."""
