# Azad and Ameli (2008): how the hybrid's gap depends on the delay penalty S. The paper prints
# S = 2 and gaps of at most 1.36%.
name: azad-penalty
instances:
  - generator: azad
    sweep:
      size: [{customers: 40, sites: 12, suppliers: 5}, {customers: 80, sites: 21, suppliers: 7}]
      delay_penalty: [0, 0.1, 0.25, 0.5, 1, 2]
      seed: [1, 2, 3, 4, 5]
methods:
  - {name: tabu-sa, options: {restart: true}}
  - best
time_limit: 120
names: {tabu-sa: Hybrid, best: Ours}
headings: {delay_penalty: [Delay penalty, {math: S}]}
tables:
  - name: penalty
    caption: The hybrid's gap and its cost of delay, as the penalty grows to the paper's 2.
    rows: [customers, delay_penalty]
    values: [best_gap, costs.delay, objective]
    digits: {costs.delay: 0}
figures:
  - name: gap-by-penalty
    caption: The hybrid's gap to the best bound, by the delay penalty. The paper reports at most 1.36% at a penalty of 2.
    kind: line
    where: {method: tabu-sa}
    x: delay_penalty
    y: best_gap
    series: customers
profiles:
  quick:
    instances.0.sweep: {size: [{customers: 20, sites: 5, suppliers: 3}], delay_penalty: [0, 2], seed: [1]}
    time_limit: 2
  standard: {instances.0.sweep.seed: [1, 2], time_limit: 5}
  full: {}
