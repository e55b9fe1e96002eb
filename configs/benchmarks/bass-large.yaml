# 1000 x 100 x 100 over 8 periods. Target: 1% in 30 s and 0.5% in 240 s, under 2 GB.
name: bass-large
instances:
  - generator: bass
    sweep: {seed: [1, 2, 3]}
time_limit: 240
memory_limit_mb: 2000
tables:
  - {name: runs, rows: [instance_seed], columns: [], values: [objective, gap, seconds, peak_memory_mb]}
  - {name: time-to-1%, rows: [instance_seed], columns: [], values: [time_to_gap], target_gap: 0.01}
  - {name: time-to-0.5%, rows: [instance_seed], columns: [], values: [time_to_gap], target_gap: 0.005}
