# Economies of scale at the sizes of Ashtab's Table 16, and with 133 customers and 83 sites.
name: pallet-concave
instances:
  - generator: pallet-concave
    sweep: {example: [1, 2, 3, 4, 5, 6, 7, 8, 9], seed: [1, 2, 3]}
    time_limit: 10
  - generator: pallet-concave
    sweep: {seed: [1, 2, 3]}
methods: [best]
time_limit: 60
memory_limit_mb: 1000
tables:
  - {name: runs, rows: [example, instance_seed], columns: [], values: [status, objective, gap, seconds, peak_memory_mb]}
