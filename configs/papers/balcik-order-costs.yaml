# Balçık (2003), Tables 5.13 and 5.14: lower order costs.
name: balcik-order-costs
instances:
  - generator: turkey-81
    options: {distances: thesis}
    sweep: {inventory_weight: [1, 15, 25], order_costs: [high, low]}
methods:
  - {name: improvement, options: {max_sites: 15}}
  - {name: improvement, label: random, options: {start: random, max_sites: 15}}
  - {name: constructive, options: {max_sites: 15}}
  - {name: best, gap_tolerance: 0}
time_limit: 120
references: balcik-order-costs.csv
tables:
  - {name: table-5-13, rows: [inventory_weight, order_costs], values: [objective, stats.open_sites]}
  - {name: table-5-14, rows: [inventory_weight, order_costs, method], columns: [], values: [deviation, stats.site_names]}
profiles:
  quick: {instances.0.sweep.inventory_weight: [25], methods.1.options.restarts: 5, time_limit: 5}
  standard: {methods.1.options.restarts: 20, time_limit: 10}
  full: {}
