# Every problem and method on `iterations` budgets, to compare with tests/baseline.
# The exact methods finish within theirs, so that another solver version changes no result.
name: regression
instances:
  - generator: pallet-levels
    options: {customers: 30, sites: 6, suppliers: 4, zones: 8}
  - generator: amiri
    options: {customers: 20, sites: 4, suppliers: 2, fixed_cost_scale: 3}
    sweep: {stack_levels: [false, true]}
  - generator: pallet-concave
    options: {example: 2}
  - generator: bass
    options: {customers: 12, sites: 8, suppliers: 3, periods: 3}
  - generator: azad
    options: {customers: 9, sites: 4, suppliers: 2}
  - generator: random-cities
    options: {cities: 30}
  - files: ../instances/routes.yaml
  - generator: orman
    options: {customers: 10, sites: 3}
  - generator: towns
    options: {customers: 45, sites: 6, plants: 2, products: 4, periods: 2, needed: 0.4}
methods:
  - best
  - bound
  - milp
  - strong
  - clustered
  - am0
  - am1
  - m41
  - m48
  - m51
  - ml48
  - concave
  - pwl
  - technology
  - ia
  - tpcia
  - tabu-sa
  - sa
  - tabu
  - {name: p-median, iterations: 6}
  - {name: improvement, iterations: 6}
  - {name: constructive, iterations: 6}
  - m1
  - m1-flow
  - m2
  - savings
  - sequential
iterations: 100000
gap_tolerance: 1e-6
time_limit: 120
tables:
  - {name: runs, rows: [problem, stack_levels, method], columns: [], values: [status, objective, bound, seconds]}
