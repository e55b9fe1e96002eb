# `best` beside each paper's best method and its strongest formulation, at the paper's largest size.
# It needs the extra `scip`. Balçık (2003) has no linear model, and Orman's M2 is for small instances.
name: race
instances:
  - generator: pallet-levels
  - {generator: amiri, options: {fixed_cost_scale: 9}}
  - generator: pallet-concave
  - generator: bass
  - {generator: azad, options: {customers: 300, sites: 50, suppliers: 16}}
  - generator: turkey-81
  - {generator: perl, options: {customers: 85}}
  - {generator: orman, options: {customers: 200, sites: 20}}
  - generator: towns
    options: {customers: 300, sites: 30, plants: 5, products: 5, periods: 5, levels: 2, existing: 0.15, seed: 103}
methods:
  - best
  - {name: strong, sweep: {solver: [highs, scip]}}
  - clustered
  - {name: m48, sweep: {solver: [highs, scip]}}
  - {name: concave, sweep: {solver: [highs, scip]}}
  - {name: technology, sweep: {solver: [highs, scip]}}
  - {name: milp, problem: [quantity-discount, delivery-delay], sweep: {solver: [highs, scip]}}
  - tpcia
  - {name: tabu-sa, options: {restart: true}}
  - improvement
  - constructive
  - {name: m1-flow, sweep: {solver: [highs, scip]}}
  - tabu
time_limit: 60
memory_limit_mb: 8000
tables:
  - name: runs
    rows: [problem, method]
    columns: []
    values: [status, gap, deviation, seconds, time_to_gap_by.best, time_to_cost_by.best, peak_memory_mb]
