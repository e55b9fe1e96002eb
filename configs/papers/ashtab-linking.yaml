# Ashtab (2016), Table 3: the single-source model with and without (16), share <= open.
name: ashtab-linking
instances:
  - generator: yang
    options: {customers: 500, sites: 15, capacity_ratio: 3, outbound_rate: 40}
    sweep: {seed: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10]}
methods:
  - {name: strong, label: with, options: {cover: false}}
  - {name: milp, label: without}
time_limit: 3600
names: {with: With (16), without: Without (16)}
headings: {instance_seed: Instance}
tables:
  - name: table-3
    caption: Time to optimality with and without the constraints (16).
    rows: [instance_seed]
    values: [seconds]
    average: true
    bold: true
    notes: ['The thesis has means of 2.1 s with them and 5.2 s without, on LINGO.']
  - name: with-against-without
    caption: The times with and without (16), instance by instance.
    kind: paired
    against: without
    values: [seconds]
profiles:
  quick: {instances.0.options.customers: 60, instances.0.sweep.seed: [1, 2], time_limit: 5}
  standard: {time_limit: 20}
  full: {}
