# Two-stage networks of 500 customers, 30 sites and 20 plants, with fixed costs times 9.
# Levels are stacked in three of them.
name: amiri
instances:
  - generator: amiri
    options: {fixed_cost_scale: 9}
    sweep: {stack_levels: [false], seed: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10]}
  - generator: amiri
    options: {fixed_cost_scale: 9}
    sweep: {stack_levels: [true], seed: [1, 2, 3]}
methods: [best]
time_limit: 30
memory_limit_mb: 1000
tables:
  - {name: runs, rows: [stack_levels, instance_seed], columns: [], values: [status, objective, gap, time_to_gap, seconds, peak_memory_mb]}
