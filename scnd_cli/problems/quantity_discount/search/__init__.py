"""The parts of `best`: a Lagrangian branch and bound, and annealing over opening periods."""
