# Ashtab (2016), Tables 9 and 10: what stacking levels saves, and what it costs in time.
# A model answers not_applicable to the problem that it is not for.
name: ashtab-stacking
instances:
  - generator: amiri  # Fitted to the mean costs of Table 10: see docs/papers/ashtab.md.
    options:
      {customers: 500, sites: 30, suppliers: 20, fixed_cost_scale: 9, capacity_ratio: 1.65,
       site_cost: [27, 1215], supplier_cost: [27, 1890], outbound_rate: 0.23, inbound_rate: 0.115}
    sweep: {seed: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10], stack_levels: [false, true]}
    attributes: {set: large}
  - generator: amiri
    options:
      {customers: 500, sites: 15, suppliers: 10, fixed_cost_scale: 9, capacity_ratio: 0.85,
       site_cost: [20, 900], supplier_cost: [20, 1400], outbound_rate: 0.17, inbound_rate: 0.085}
    sweep: {seed: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10], stack_levels: [false, true]}
    attributes: {set: medium}
  - generator: amiri  # Ours: a size at which HiGHS finishes every model in seconds.
    options:
      {customers: 100, sites: 8, suppliers: 5, fixed_cost_scale: 2, capacity_ratio: 0.85,
       site_cost: [20, 900], supplier_cost: [20, 1400], outbound_rate: 0.17, inbound_rate: 0.085}
    sweep: {seed: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10], stack_levels: [false, true]}
    attributes: {set: small}
methods: [m48, m51, best]
time_limit: 21600
names: {m48: M48, m51: M51, stack_levels=false: One level, stack_levels=true: Stacked levels}
headings: {instance_seed: Instance}
tables:
  - name: table-9
    caption: The sets of instances.
    where: {method: best, stack_levels: false}
    rows: [set]
    columns: []
    values: [size.customers, size.sites, size.suppliers, runs]
    headings: {size.customers: Customer zones, size.sites: Potential DCs, size.suppliers: Potential suppliers, runs: Instances}
  - name: table-10
    caption: Cost and time of M48, and of M51, which may stack levels.
    where: {method: [m48, m51], status: {not: not_applicable}}
    rows: [set, instance_seed]
    values: [objective, seconds, seconds:ratio_to.m48]
    average_by: [set]
  - name: optima
    caption: The least costs of the same instances, by our method.
    where: {method: best}
    rows: [set, instance_seed]
    columns: [stack_levels]
    values: [objective, gap, objective:saving_over.stack_levels=false]
    headings: {objective:saving_over.stack_levels=false: Saving}
    average_by: [set]
profiles:
  quick:
    instances.0.options.customers: 30
    instances.1.options.customers: 30
    instances.0.sweep.seed: [1]
    instances.1.sweep.seed: [1]
    instances.2.sweep.seed: [1]
    time_limit: 3
  standard:
    instances.0.sweep.seed: [1]
    instances.1.sweep.seed: [1, 2, 3]
    instances.2.sweep.seed: [1, 2, 3, 4, 5, 6]
    time_limit: 20
  full: {}
