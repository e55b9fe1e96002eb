"""Tables, figures, reports and solution files, made from stored runs. Nothing here solves."""
