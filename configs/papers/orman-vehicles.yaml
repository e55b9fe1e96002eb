# Orman (2005), Table B1.1: how many vehicles the designs need. The thesis reports 15 to 42.
# In the regression, `cost_structure` stands for its three cost factors.
name: orman-vehicles
instances:
  - generator: orman
    sweep:
      cost_structure: [low, high, high-1, high-2]
      sites: [10, 20]
      customers: [100, 150, 200]
      route_demand_limit: [3000, 4000]
      vehicle_capacity: [150, 300]
      seed: [1, 2, 3]
methods: [tabu, best]
time_limit: 60
tables:
  - {name: table-b1-1, rows: [cost_structure, sites, customers, route_demand_limit, vehicle_capacity], values: [stats.vehicles, objective]}
  - {name: vehicles, rows: [method], columns: [], values: ["stats.vehicles:best", stats.vehicles, "stats.vehicles:worst"]}
  - {name: cost-parts, rows: [method, cost_structure], columns: [], values: [objective, costs.routing, costs.dispatch, costs.ordering, costs.cycle_stock, costs.safety_stock, costs.fixed]}
  - {name: section-5-4, kind: regression, values: [objective, stats.vehicles]}
profiles:
  quick:
    instances.0.sweep: {sites: [10], customers: [100], route_demand_limit: [3000], seed: [1]}
    time_limit: 3
  standard:
    instances.0.sweep.seed: [1]
    methods.1: {name: best, time_limit: 2}
    time_limit: 20
  full: {}
