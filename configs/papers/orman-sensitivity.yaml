# Orman (2005), Table 5.8: dearer stock (high-1) and dearer dispatching (high-2).
# The published column is from other draws of the recipe.
name: orman-sensitivity
instances:
  - generator: orman
    sweep:
      cost_structure: [high-1, high-2]
      sites: [10, 20]
      customers: [100, 150, 200]
      route_demand_limit: [3000, 4000]
      vehicle_capacity: [150, 300]
      seed: [1, 2, 3]
methods: [tabu, best]
time_limit: 60
references: orman-sensitivity.csv
names: {tabu: Modified TS, sequential: Sequential, best: Ours, tabu-new-routes: TS with new routes,
  thesis-tabu (published): Thesis}
headings:
  {sites: Depots, route_demand_limit: Service capacity, vehicle_capacity: Vehicle capacity, cost_structure: Costs,
   instance_seed: Instance, stats.open_sites: Depots}
tables:
  - name: table-5-8
    caption: Costs with dearer stock (high-1) and with dearer dispatching (high-2).
    rows: [cost_structure, sites, customers, route_demand_limit, vehicle_capacity]
    values: [objective, best_gap]
    digits: {objective: 0}
    headings: {best_gap: Gap}
profiles:
  quick:
    instances.0.sweep: {sites: [10], customers: [100], route_demand_limit: [3000], seed: [1]}
    time_limit: 3
  standard:
    instances.0.sweep.seed: [1]
    methods.1: {name: best, time_limit: 3}
    time_limit: 20
  full: {}
