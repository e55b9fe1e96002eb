"""The tabu search of Azad and Ameli (2008), section 4.1.2, with the start and moves of `tabu-sa`.

Each step samples moves, and takes the best that is not tabu, even if it is worse than staying.
"""

from scnd_cli.problems.delivery_delay.paper.method import heuristic
from scnd_cli.problems.delivery_delay.paper.settings import TabuOptions

METHOD = heuristic("Tabu search with the paper's four moves", TabuOptions)
