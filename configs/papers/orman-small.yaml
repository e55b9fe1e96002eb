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
methods:
  - m2
  - tabu
  - {name: tabu, label: tabu-new-routes, options: {new_routes: true}}
  - best
time_limit: 60
references: orman-small.csv
names: {tabu: Modified TS, sequential: Sequential, best: Ours, tabu-new-routes: TS with new routes, m2: M2}
headings:
  {sites: Depots, route_demand_limit: Service capacity, vehicle_capacity: Vehicle capacity, cost_structure: Costs,
   instance_seed: Instance, stats.open_sites: Depots}
tables:
  - name: section-4-1
    caption: The model M2 and the heuristics on 4 customers, 3 depots and 2 routes.
    rows: [instance_seed]
    values: [objective, seconds]
    references: false
    bold: true
    notes: ['The thesis has a cost of 5,546.11, on a draw that it does not print.']
profiles:
  quick:
    instances.0.sweep.seed: [1, 2]
    time_limit: 5
  standard: {}
  full: {}
