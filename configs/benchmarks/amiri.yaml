# Two-stage networks of 500 customers, 30 sites and 20 plants, with fixed costs times 9.
# Levels are stacked in half of them.
name: amiri
instances:
  - generator: amiri
    options: {fixed_cost_scale: 9}
    sweep: {stack_levels: [false, true], seed: [1, 2, 3]}
methods: [{name: best, sweep: {time_limit: [3, 30]}}]
memory_limit_mb: 1000
tables:
  - {name: runs, rows: [stack_levels, instance_seed, time_limit], columns: [], values: [status, objective, gap, seconds, peak_memory_mb]}
