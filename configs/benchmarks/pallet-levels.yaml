# Facility location at the size of Ashtab's case: 2,976 customers, 83 sites and 47 suppliers.
name: pallet-levels
instances:
  - generator: pallet-levels
    sweep: {seed: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10]}
methods: [best]
time_limit: 10
memory_limit_mb: 1000
tables:
  - {name: runs, rows: [instance_seed], columns: [], values: [status, objective, gap, seconds, peak_memory_mb]}
