# Location-routing with inventory, on a sixth of the settings of Orman's Tables 5.5 and 5.8.
name: orman
instances:
  - generator: orman
    sweep:
      size: [{customers: 100, sites: 10}, {customers: 200, sites: 20}]
      cost_structure: [low, high, high-1, high-2]
      vehicle:
        - {vehicle_capacity: 150, route_demand_limit: 3000}
        - {vehicle_capacity: 300, route_demand_limit: 4000}
methods: [best]
time_limit: 60
memory_limit_mb: 1000
tables:
  - {name: runs, rows: [customers, cost_structure, vehicle_capacity], columns: [], values: [status, objective, deviation, gap, seconds, peak_memory_mb]}
  - {name: means, rows: [method], columns: [], values: [deviation, gap, seconds]}
