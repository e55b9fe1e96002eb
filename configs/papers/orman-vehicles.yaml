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
names: {tabu: Modified TS, sequential: Sequential, best: Ours, tabu-new-routes: TS with new routes}
headings:
  {sites: Depots, route_demand_limit: Service capacity, vehicle_capacity: Vehicle capacity, cost_structure: Costs,
   instance_seed: Instance, stats.open_sites: Depots}
tables:
  - name: table-b1-1
    caption: The number of vehicles that the designs need.
    rows: [customers, route_demand_limit, vehicle_capacity]
    columns: [cost_structure, sites]
    where: {method: tabu}
    values: [stats.vehicles]
    headings: {stats.vehicles: Veh.}
  - name: vehicles
    caption: The fewest, mean and most vehicles over all settings.
    rows: [method]
    columns: []
    values: [stats.vehicles:best, stats.vehicles, stats.vehicles:worst]
    headings: {stats.vehicles:best: Fewest, stats.vehicles: Mean, stats.vehicles:worst: Most}
  - name: cost-parts
    caption: Mean cost parts.
    rows: [method, cost_structure]
    columns: []
    values: [objective, costs.routing, costs.dispatch, costs.ordering, costs.cycle_stock, costs.safety_stock, costs.fixed]
    digits: 0
  - name: section-5-4
    caption: Regressions of the cost and the number of vehicles on the factors.
    kind: regression
    values: [objective, stats.vehicles]
figures:
  - name: figure-5-8
    caption: The tabu search's cost in the eight sets of 12 problems.
    kind: bar
    where: {method: tabu}
    x: [customers, route_demand_limit, vehicle_capacity]
    y: objective
    series: [sites, cost_structure]
    width: text
    height: 120
  - name: figure-5-9
    caption: The tabu search's vehicles in the eight sets of 12 problems.
    kind: bar
    where: {method: tabu}
    x: [customers, route_demand_limit, vehicle_capacity]
    y: stats.vehicles
    series: [sites, cost_structure]
    width: text
    height: 120
  - name: figure-5-10
    caption: The tabu search's three main costs with 10 depots and the low cost structure.
    kind: costs
    where: {method: tabu, sites: 10, cost_structure: low}
    x: [customers, route_demand_limit, vehicle_capacity]
    parts: {Transport: [routing, dispatch], Inventory: [ordering, cycle_stock, safety_stock]}
    width: text
  - name: figure-5-11
    caption: The tabu search's three main costs with 10 depots and the high cost structure.
    kind: costs
    where: {method: tabu, sites: 10, cost_structure: high}
    x: [customers, route_demand_limit, vehicle_capacity]
    parts: {Transport: [routing, dispatch], Inventory: [ordering, cycle_stock, safety_stock]}
    width: text
  - name: figure-5-12
    caption: The tabu search's three main costs with 20 depots and the low cost structure.
    kind: costs
    where: {method: tabu, sites: 20, cost_structure: low}
    x: [customers, route_demand_limit, vehicle_capacity]
    parts: {Transport: [routing, dispatch], Inventory: [ordering, cycle_stock, safety_stock]}
    width: text
  - name: figure-5-13
    caption: The tabu search's three main costs with 20 depots and the high cost structure.
    kind: costs
    where: {method: tabu, sites: 20, cost_structure: high}
    x: [customers, route_demand_limit, vehicle_capacity]
    parts: {Transport: [routing, dispatch], Inventory: [ordering, cycle_stock, safety_stock]}
    width: text
  - name: figure-5-14
    caption: The tabu search's three main costs with 10 depots and the high-1 cost structure.
    kind: costs
    where: {method: tabu, sites: 10, cost_structure: high-1}
    x: [customers, route_demand_limit, vehicle_capacity]
    parts: {Transport: [routing, dispatch], Inventory: [ordering, cycle_stock, safety_stock]}
    width: text
  - name: figure-5-15
    caption: The tabu search's three main costs with 10 depots and the high-2 cost structure.
    kind: costs
    where: {method: tabu, sites: 10, cost_structure: high-2}
    x: [customers, route_demand_limit, vehicle_capacity]
    parts: {Transport: [routing, dispatch], Inventory: [ordering, cycle_stock, safety_stock]}
    width: text
  - name: figure-5-16
    caption: The tabu search's three main costs with 20 depots and the high-1 cost structure.
    kind: costs
    where: {method: tabu, sites: 20, cost_structure: high-1}
    x: [customers, route_demand_limit, vehicle_capacity]
    parts: {Transport: [routing, dispatch], Inventory: [ordering, cycle_stock, safety_stock]}
    width: text
  - name: figure-5-17
    caption: The tabu search's three main costs with 20 depots and the high-2 cost structure.
    kind: costs
    where: {method: tabu, sites: 20, cost_structure: high-2}
    x: [customers, route_demand_limit, vehicle_capacity]
    parts: {Transport: [routing, dispatch], Inventory: [ordering, cycle_stock, safety_stock]}
    width: text
profiles:
  quick:
    instances.0.sweep: {sites: [10], customers: [100], route_demand_limit: [3000], seed: [1]}
    time_limit: 3
  standard:
    instances.0.sweep.seed: [1]
    methods.1: {name: best, time_limit: 3}
    time_limit: 20
  full: {}
