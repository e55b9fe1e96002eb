# Balçık (2003), Tables 5.4, 5.5 and 5.9: the base case at each number of sites.
name: balcik-sites
instances:
  - generator: turkey-81
    options: {distances: thesis}
    sweep: {open_sites: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15]}
methods:
  - {name: p-median, options: {recentre: true}}
  - improvement
  - {name: improvement, label: random, options: {start: random}, sweep: {restarts: [50, 200]}}
  - constructive
  - {name: best, gap_tolerance: 0}
time_limit: 60
references: balcik-sites.csv
tables:
  - {name: table-5-4, rows: [open_sites], values: [objective]}
  - {name: deviations, rows: [open_sites], values: [deviation, seconds]}
  - {name: tables-5-5-and-5-9, rows: [method, open_sites], columns: [], values: [objective, stats.site_names, costs.shipping, costs.fixed, costs.safety_stock, costs.ordering]}
profiles:
  quick: {instances.0.sweep.open_sites: [2, 5, 6], time_limit: 5}
  standard: {time_limit: 5}
  full: {}
