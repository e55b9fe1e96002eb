"""The annealing of Azad and Ameli (2008), section 4.1.2: `tabu-sa` without its tabu list."""

from scnd_cli.problems.delivery_delay.paper.method import heuristic
from scnd_cli.problems.delivery_delay.paper.settings import AnnealingOptions

METHOD = heuristic("Annealing with the paper's four moves", AnnealingOptions)
