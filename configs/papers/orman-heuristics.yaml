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
methods:
  - sequential
  - tabu
  - best
  - {name: tabu, label: tabu-new-routes, options: {new_routes: true}}
time_limit: 60
references: orman-heuristics.csv
names: {tabu: Modified TS, sequential: Sequential, best: Ours, tabu-new-routes: TS with new routes,
  thesis-tabu (published): Thesis, liu-lee (published): Liu and Lee, tuzun-burke (published): Tuzun and Burke,
  srivastava (published): Srivastava}
headings:
  {sites: Depots, route_demand_limit: Service capacity, vehicle_capacity: Vehicle capacity, cost_structure: Costs,
   instance_seed: Instance, stats.open_sites: Depots}
tables:
  - name: table-5-5
    caption: Cost and time of the modified tabu search (TS) and of the other methods.
    where: {label: [tabu, sequential]}
    rows: [cost_structure, sites, customers, route_demand_limit, vehicle_capacity]
    values: [objective, seconds]
    digits: {objective: 0, seconds: 1}
    order: {method: [tabu]}
  - name: table-5-6
    caption: What the modified tabu search saves over the best other method, in percent of its own cost.
    where: {label: [tabu, sequential]}
    rows: [customers, route_demand_limit, vehicle_capacity]
    columns: [method, sites, cost_structure]
    values: [objective:lead_over.others]
    only: {objective:lead_over.others: [tabu, thesis-tabu (published)]}
    headings: {objective:lead_over.others: Saving}
    order: {sites: ascending}
    notes: ['Our only other method is the sequential one. The thesis takes the best of three.']
  - name: new-routes
    caption: The effect of a move that starts a route. Gaps are against the best bound.
    where: {label: {not: sequential}}
    references: false
    rows: [cost_structure, customers]
    values: [best_gap, stats.vehicles, seconds]
    headings: {best_gap: Gap}
    digits: {stats.vehicles: 0, seconds: 1}
    average: true
  - name: tabu-against-others
    caption: The other methods against the modified tabu search, instance by instance.
    kind: paired
    against: tabu
    values: [deviation]
figures:
  - name: figure-5-4
    caption: The methods' costs with 10 depots and the low cost structure.
    kind: line
    where: {sites: 10, cost_structure: low, label: [tabu, sequential]}
    x: [customers, route_demand_limit, vehicle_capacity]
    y: objective
    width: text
  - name: figure-5-5
    caption: The methods' costs with 10 depots and the high cost structure.
    kind: line
    where: {sites: 10, cost_structure: high, label: [tabu, sequential]}
    x: [customers, route_demand_limit, vehicle_capacity]
    y: objective
    width: text
  - name: figure-5-6
    caption: The methods' costs with 20 depots and the low cost structure.
    kind: line
    where: {sites: 20, cost_structure: low, label: [tabu, sequential]}
    x: [customers, route_demand_limit, vehicle_capacity]
    y: objective
    width: text
  - name: figure-5-7
    caption: The methods' costs with 20 depots and the high cost structure.
    kind: line
    where: {sites: 20, cost_structure: high, label: [tabu, sequential]}
    x: [customers, route_demand_limit, vehicle_capacity]
    y: objective
    width: text
profiles:
  quick:
    instances.0.sweep: {sites: [10], customers: [100], route_demand_limit: [3000], seed: [1]}
    time_limit: 3
  standard:
    instances.0.sweep.seed: [1]
    methods.2: {name: best, time_limit: 3}
    time_limit: 20
  full: {}
