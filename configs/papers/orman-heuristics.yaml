# Orman (2005), Tables 5.5 and 5.6: the tabu search against designs that ignore inventory.
# The published columns are from other draws of the recipe. The thesis quotes three of them from
# Liu and Lee (2003), whose costs have other parts; `sequential` stands in for those.
name: orman-heuristics
instances:
  - generator: orman
    sweep:
      cost_structure: [low, high]
      sites: [10, 20]
      customers: [100, 150, 200]
      route_demand_limit: [3000, 4000]
      vehicle_capacity: [150, 300]
      seed: [1, 2, 3]
methods: [sequential, tabu, best]
time_limit: 60
references: orman-heuristics.csv
tables:
  - {name: table-5-5, rows: [cost_structure, sites, customers, route_demand_limit, vehicle_capacity], values: [objective, seconds]}
  - {name: table-5-6, rows: [cost_structure, sites, customers, route_demand_limit, vehicle_capacity], values: [deviation, best_gap]}
  - {name: tabu-against-others, kind: paired, against: tabu}
profiles:
  quick:
    instances.0.sweep: {sites: [10], customers: [100], route_demand_limit: [3000], seed: [1]}
    time_limit: 3
  standard:
    instances.0.sweep.seed: [1]
    methods.2: {name: best, time_limit: 4}
    time_limit: 20
  full: {}
