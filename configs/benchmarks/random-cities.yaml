# Location with inventory, for 500 cities and 4 items.
# In the second case stock costs more and each city has its own mix, so that base items change.
name: random-cities
instances:
  - generator: random-cities
    sweep:
      mix: [{item_spread: 0, inventory_weight: 1}, {item_spread: 0.7, inventory_weight: 25}]
      seed: [1, 2, 3]
time_limit: 60
memory_limit_mb: 1000
tables:
  - {name: runs, rows: [item_spread, inventory_weight, instance_seed], columns: [], values: [status, objective, gap, seconds, peak_memory_mb]}
