# Emirhüseyinoğlu (2017), the small base scenario: Table 11, the warm start of Table 26, and the
# study of N, n1 and n2 that precedes it. `seconds` of the warm start include those of `tpcia`.
name: emirhuseyinoglu-base
instances:
  - generator: bass
    options: {customers: 100, sites: 25, suppliers: 25}
    sweep: {seed: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10]}
methods:
  - milp
  - {name: milp, label: milp-1%, options: {stop_gap: 0.01}}
  - {name: milp, label: milp-warm, options: {stop_gap: 0.01}, warm_start: {name: tpcia, time_limit: 4320}}
  - ia
  - {name: ia, sweep: {N: [8]}}
  - tpcia
  - {name: tpcia, sweep: {n1: [4]}}
  - {name: tpcia, sweep: {n2: [3]}}
  - best
time_limit: 43200
references: emirhuseyinoglu-base.csv
tables:
  - {name: table-11, where: {label: [milp, ia, tpcia, best]}, rows: [instance_seed], values: [seconds, gap_to.milp, best_gap], average: true, bold: true, references: false}
  - {name: table-26, where: {label: [milp-1%, milp-warm]}, rows: [instance_seed], values: [seconds, gap, best_gap], average: true, bold: true, references: false}
  - {name: averages, rows: [method], columns: [], values: [seconds, gap_to.milp, best_gap]}
profiles:
  quick:
    instances.0.options: {customers: 12, sites: 10, suppliers: 4, periods: 3}
    instances.0.sweep.seed: [1]
    time_limit: 3
    methods.2.warm_start.time_limit: 1
    references: null
  standard:
    instances.0.sweep.seed: [1, 2]
    time_limit: 30
    methods.2.warm_start.time_limit: 15
  full: {}
