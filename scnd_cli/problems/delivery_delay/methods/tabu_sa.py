"""The hybrid of Azad and Ameli (2008), section 3: annealing with a tabu list.

A move on the list is refused unless it matches the best cost so far. Any other is accepted if it is
no worse, and otherwise with the probability exp(-rise / temperature).
"""

from scnd_cli.problems.delivery_delay.paper.method import heuristic
from scnd_cli.problems.delivery_delay.paper.settings import HybridOptions

METHOD = heuristic("The paper's hybrid: annealing with a tabu list", HybridOptions)
