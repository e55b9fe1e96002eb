# Quantity discount with 1,000 customers: the time to the same gap on one thread and on two.
# Run it with --jobs 1. Two threads take another path each time, and times vary widely, so there
# are ten seeds.
name: threads-bass
instances:
  - generator: bass
    options: {customers: 1000, sites: 100, suppliers: 100, seed: 1}
methods: [{name: best, sweep: {threads: [1, 2]}}]
seeds: 1..10
time_limit: 150
gap_tolerance: 0.0046
tables:
  - {name: runs, rows: [seed], columns: [method], values: [gap, seconds]}
  - {name: mean, rows: [method], columns: [], values: [gap, seconds, peak_memory_mb]}
