# Balçık (2003), the ten rows of Table 5.11 that p-median starts won. Those runs did not weight the
# distance part of the order cost, so these are the instances that their values are for.
name: balcik-unweighted
instances:
  - generator: turkey-81
    options: {distances: thesis, weight_order_costs: false}
    sweep: {transport_weight: [2], inventory_weight: [5, 10]}
  - generator: turkey-81
    options: {distances: thesis, weight_order_costs: false}
    sweep: {transport_weight: [5], inventory_weight: [0.5, 1, 2, 5, 25, 75, 125, 250]}
methods:
  - {name: improvement, options: {max_sites: 21}}
  - {name: best, gap_tolerance: 0}
time_limit: 60
references: balcik-unweighted.csv
tables:
  - {name: costs, rows: [transport_weight, inventory_weight], values: [objective, deviation, stats.open_sites]}
  - {name: sites, rows: [transport_weight, inventory_weight, method], columns: [], values: [stats.site_names]}
profiles:
  quick: {instances.1.sweep.inventory_weight: [25], time_limit: 5}
  standard: {time_limit: 10}
  full: {}
