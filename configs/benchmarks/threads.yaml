# A two-stage network with 1,500 customers: the time to the same gap on one thread and on two.
# Run it with --jobs 1. Two threads take another path each time, so there are three seeds.
name: threads
instances:
  - generator: amiri
    options: {customers: 1500, sites: 40, suppliers: 25, fixed_cost_scale: 9, seed: 1}
methods: [{name: best, sweep: {threads: [1, 2]}}]
seeds: [1, 2, 3]
time_limit: 60
gap_tolerance: 0.006
tables:
  - {name: runs, rows: [seed], columns: [method], values: [gap, seconds]}
  - {name: mean, rows: [method], columns: [], values: [gap, seconds, peak_memory_mb]}
