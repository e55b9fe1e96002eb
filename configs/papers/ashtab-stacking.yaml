# Ashtab (2016), Tables 9 and 10: what stacking levels saves, and what it costs in time.
# A model answers not_applicable to the problem that it is not for.
name: ashtab-stacking
instances:
  - generator: amiri
    options: {customers: 500, fixed_cost_scale: 9}
    sweep:
      size: [{sites: 30, suppliers: 20}, {sites: 15, suppliers: 10}]
      seed: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10]
      stack_levels: [false, true]
methods:
  - m48
  - m51
  - best
time_limit: 21600
tables:
  - name: table-10
    where: {status: {not: not_applicable}}
    rows: [sites, suppliers, instance_seed]
    columns: [method, stack_levels]
    values: [objective, gap, seconds]
    average: true
profiles:
  quick:
    instances.0.options.customers: 50
    instances.0.sweep: {size: [{sites: 8, suppliers: 5}], seed: [1, 2]}
    time_limit: 10
  standard:  # The models finish only at the smallest size.
    instances.0.sweep.size:
      - {sites: 30, suppliers: 20}
      - {sites: 15, suppliers: 10}
      - {customers: 100, sites: 8, suppliers: 5}
    instances.0.sweep.seed: [1, 2]
    time_limit: 30
  full: {}
