# Ashtab (2016), Tables 4-7: the MILP against clustering, which costs 2.82% more there.
name: ashtab-clustering
instances:
  - generator: pallet-levels
    options: {customers: 2976, sites: 83, suppliers: 47, zones: 133}
    sweep: {seed: [1]}
methods:
  - milp
  - clustered
  - best
time_limit: 43200
tables:
  - {name: tables-4-5, rows: [instance_seed, method], columns: [], values: [binaries, variables, constraints, nodes, seconds, status, gap]}
  - {name: table-6, rows: [instance_seed, method], columns: [], values: [stats.sites.site, stats.sites.capacity]}
  - {name: table-7, rows: [instance_seed, method], columns: [], values: [objective, deviation, best_gap]}
profiles:
  quick:
    instances.0.options: {customers: 300, sites: 15, zones: 30}
    time_limit: 30
  standard:
    instances.0.options: {customers: 600, sites: 30, zones: 50}
    time_limit: 120
  full: {}
