# Quantity discount: the thesis's heuristics beside `best`, with 1,000 customers, 100 sites and
# 100 suppliers.
name: bass-heuristics
instances:
  - generator: bass
methods: [ia, tpcia, {name: best, time_limit: 30}]
time_limit: 118
memory_limit_mb: 4000
tables:
  - {name: runs, rows: [method], columns: [], values: [objective, best_gap, seconds, peak_memory_mb, stats.cut_short]}
