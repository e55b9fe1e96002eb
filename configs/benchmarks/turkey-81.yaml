# Location with inventory on Turkey's 81 cities, in the 37 scenarios of Balçık (2003).
name: turkey-81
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
  - generator: turkey-81
    options: {distances: thesis}
    sweep: {order_costs: [low], inventory_weight: [1, 15, 25]}
  - generator: turkey-81
    options: {distances: thesis}
    sweep: {cv: [low], inventory_weight: [1, 15, 25, 50]}
time_limit: 2
gap_tolerance: 0
tables:
  - {name: runs, rows: [transport_weight, inventory_weight, order_costs, cv], columns: [], values: [status, objective, gap, seconds]}
