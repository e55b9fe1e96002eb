# 500 x 30 x 20 at p = 9, stacked or not.
name: amiri
instances:
  - generator: amiri
    options: {fixed_cost_scale: 9}
    sweep: {stack_levels: [false, true], seed: [1, 2, 3]}
methods: [{name: best, sweep: {time_limit: [3, 30]}}]
memory_limit_mb: 1000
tables:
  - {name: runs, rows: [stack_levels, instance_seed, time_limit], columns: [], values: [status, objective, gap, seconds, peak_memory_mb]}
