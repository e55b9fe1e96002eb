"""The bridge from a PuLP model to any of five solvers, on PuLP 3.3 and 4.x alike.

PuLP builds the model and hands it over. Status, bound, nodes and values come from the solver
itself, because PuLP reports time-outs as optimal and its bounds differ between versions.
"""
