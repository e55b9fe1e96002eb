# Balçık (2003), Tables 5.15-5.17: less variable demand.
name: balcik-variance
instances:
  - generator: turkey-81
    options: {distances: thesis}
    sweep: {inventory_weight: [1, 15, 25, 50], cv: [high, low]}
methods:
  - {name: improvement, options: {max_sites: 15}}
  - {name: improvement, label: random, options: {start: random, max_sites: 15}}
  - {name: constructive, options: {max_sites: 15}}
  - {name: best, gap_tolerance: 0}
time_limit: 120
references: balcik-variance.csv
tables:
  - {name: table-5-16, rows: [inventory_weight, cv], values: [objective, stats.open_sites]}
  - {name: table-5-17, rows: [inventory_weight, cv, method], columns: [], values: [deviation, stats.site_names]}
profiles:
  quick: {instances.0.sweep.inventory_weight: [25], methods.1.options.restarts: 5, time_limit: 5}
  standard: {methods.1.options.restarts: 20, time_limit: 10}
  full: {}
