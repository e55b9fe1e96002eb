# Quantity discount with 1,000 customers, 100 sites, 100 suppliers and 8 periods.
name: bass-large
instances:
  - generator: bass
    sweep: {seed: [1, 2, 3]}
time_limit: 240
gap_tolerance: 0.005
memory_limit_mb: 2000
tables:
  - {name: runs, rows: [instance_seed], columns: [], values: [objective, time_to_gap, gap, seconds, peak_memory_mb], target_gap: 0.01}
