# Balçık (2003), Tables 5.6-5.8: the base case. The thesis's p-median figures are recentred.
name: balcik-base
instances:
  - {generator: turkey-81, options: {distances: thesis}}
methods:
  - {name: p-median, sweep: {recentre: [false, true]}}
  - improvement
  - {name: improvement, label: random, options: {start: random}}
  - constructive
  - {name: best, gap_tolerance: 0}
time_limit: 60
references: balcik-base.csv
tables:
  - {name: costs, values: [objective, deviation, seconds]}
  - {name: sites, rows: [method], columns: [], values: [stats.open_sites, stats.site_names, costs.shipping, costs.fixed, costs.safety_stock, costs.ordering]}
  - {name: table-5-6, rows: [method], columns: [], values: [stats.assignments]}
  - {name: table-5-7, rows: [method], columns: [], values: [stats.demand_shares]}
  - {name: table-5-8, rows: [method], columns: [], values: [stats.not_nearest, stats.not_nearest_customers]}
profiles:
  quick: {time_limit: 10}
  standard: {time_limit: 10}
  full: {}
