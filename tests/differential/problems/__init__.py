"""A module per problem, named like its folder. Each has these two functions.

`draw(rng)` returns a tiny instance document, from a `random.Random`.

`brute_force(document, stretch)` returns the least cost with every capacity times `stretch`, which
is a Fraction, or infinity. It reads the raw rows, and shares no code with the package.
"""
