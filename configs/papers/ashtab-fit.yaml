# Ashtab (2016), Table 10's mean costs beside the optima of the data that we fitted to them.
name: ashtab-fit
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
methods: [best]
time_limit: 600
names: {stack_levels=false: One level, stack_levels=true: Stacked levels}
tables:
  - name: fit
    caption: Mean least cost of ten fitted instances, with one level at each place and with stacked levels.
    rows: [set]
    columns: [stack_levels]
    values: [objective, gap, objective:saving_over.stack_levels=false]
    headings: {objective:saving_over.stack_levels=false: Saving}
    notes: ['Table 10 of the thesis has means of 240,439 and 217,746 on the large set, and 249,963 and 214,967 on the medium one.']
profiles:
  quick: {instances.0.sweep.seed: [1], instances.1.sweep.seed: [1], time_limit: 1}
  standard: {time_limit: 3}
  full: {}
