# Balçık (2003), Tables 5.10-5.12: the 30 pairs of weights on transport and inventory.
# Ten of the thesis's values are not for these instances: see balcik-unweighted.
name: balcik-weights
instances:
  - generator: turkey-81
    options: {distances: thesis}
    sweep: {transport_weight: [0.5], inventory_weight: [0.5, 1, 2, 5, 7.5, 12.5, 25]}
  - generator: turkey-81
    options: {distances: thesis}
    sweep: {transport_weight: [1], inventory_weight: [0.5, 1, 2, 5, 15, 25, 50]}
  - generator: turkey-81
    options: {distances: thesis}
    sweep: {transport_weight: [2], inventory_weight: [0.5, 1, 2, 5, 10, 30, 50, 100]}
  - generator: turkey-81
    options: {distances: thesis}
    sweep: {transport_weight: [5], inventory_weight: [0.5, 1, 2, 5, 25, 75, 125, 250]}
methods:
  - {name: improvement, options: {max_sites: 21}}
  - {name: improvement, label: random, options: {start: random, max_sites: 21}}
  - {name: constructive, options: {max_sites: 21}}
  - {name: best, gap_tolerance: 0}
time_limit: 300
references: balcik-weights.csv
tables:
  - {name: costs, rows: [transport_weight, inventory_weight], values: [objective, deviation]}
  - {name: table-5-11, rows: [transport_weight, inventory_weight], values: [stats.open_sites, seconds]}
  - {name: table-5-12, rows: [transport_weight, inventory_weight, method], columns: [], values: [stats.site_names, stats.not_nearest]}
profiles:
  quick:
    instances.0.sweep.inventory_weight: [0.5]
    instances.1.sweep.inventory_weight: [25]
    instances.2.sweep.inventory_weight: [1]
    instances.3.sweep.inventory_weight: [25]
    methods.1.options.restarts: 5
    time_limit: 5
  standard: {methods.1.options.restarts: 15, time_limit: 12}
  full: {}
