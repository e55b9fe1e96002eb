# A made-up routing network to copy from. Distances are Euclidean.
problem: location-routing
name: routes
customers:
  - {id: C1, x: 12, y: 80, demand: 20}
  - {id: C2, x: 25, y: 55, demand: 25}
  - {id: C3, x: 58, y: 40, demand: 20}
  - {id: C4, x: 90, y: 15, demand: 25}
  - {id: C5, x: 66, y: 8, demand: 15}
sites:
  - {id: North, x: 22, y: 74, fixed_cost: 60, capacity: 90}
  - {id: South, x: 76, y: 26, fixed_cost: 55, capacity: 90}
vehicles:
  - {id: van, capacity: 45, fixed_cost: 10, count: 2}
  - {id: truck, capacity: 70, fixed_cost: 25, distance_rate: 1.2, count: 1}
