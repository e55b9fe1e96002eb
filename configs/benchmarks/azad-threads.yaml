# Delivery delay at Azad and Ameli's largest size: the time to the same gap on one thread and on two.
# Run it with --jobs 1. Two threads take another path each time, so there are three seeds.
name: azad-threads
instances:
  - generator: azad
    options: {customers: 300, sites: 50, suppliers: 16, seed: 1}
methods: [{name: best, sweep: {threads: [1, 2]}}]
seeds: [1, 2, 3]
time_limit: 90
gap_tolerance: 0.005
tables:
  - {name: runs, rows: [seed], columns: [method], values: [gap, seconds]}
  - {name: mean, rows: [method], columns: [], values: [gap, seconds, peak_memory_mb]}
