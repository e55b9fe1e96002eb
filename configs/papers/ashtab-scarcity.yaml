# Ashtab (2016), Table 10's saving from stacked levels, as capacity gets scarce.
# The thesis does not give its capacities, and the saving depends on them.
name: ashtab-scarcity
instances:
  - generator: amiri
    options: {customers: 500, sites: 15, suppliers: 10, fixed_cost_scale: 9}
    sweep:
      capacity_ratio: [3, 1.5, 0.8]
      seed: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10]
      stack_levels: [false, true]
methods: [best]
time_limit: 600
names: {stack_levels=false: One level, stack_levels=true: Stacked levels}
tables:
  - name: savings
    caption: What stacked levels save on the generator's default costs, as capacity gets scarce.
    rows: [capacity_ratio]
    columns: [stack_levels]
    values: [objective, gap, objective:saving_over.stack_levels=false]
    headings: {objective:saving_over.stack_levels=false: Saving}
profiles:
  quick:
    instances.0.options.customers: 50
    instances.0.sweep.seed: [1]
    time_limit: 5
  standard:
    instances.0.sweep.seed: [1, 2]
    time_limit: 10
  full: {}
