# Orman (2005), section 4.1: M2 on 4 customers, 3 depots and 2 routes. The thesis prints no
# coordinates or demands, so its 5,546.11 is one draw of this recipe, and ours are others.
name: orman-small
instances:
  - generator: orman
    options:
      customers: 4
      sites: 3
      fixed_cost: [209, 467, 143]
      site_capacity: 1000
      service_level: 0.95
      max_routes: 2
      route_demand_limit: null
    sweep: {seed: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10]}
methods: [m2, tabu, best]
time_limit: 60
references: orman-small.csv
tables:
  - {name: section-4-1, rows: [instance_seed], values: [objective, seconds]}
profiles:
  quick:
    instances.0.sweep.seed: [1, 2]
    time_limit: 5
  standard: {}
  full: {}
