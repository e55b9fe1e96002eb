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
names: {milp: MILP, ia: IA, tpcia: TPCIA, best: Ours, milp-1%: MILP to 1%, milp-warm: MILP to 1% from TPCIA}
headings:
  {instance_seed: Data, size.customers: {math: '|M|'}, size.suppliers: {math: '|I|'}, size.sites: {math: '|J|'},
   gap_to.milp: Gap, best_gap: True gap, stats.open_sites: Sites, stats.used_suppliers: Suppliers}
tables:
  - name: table-11
    caption: The exact model and the two heuristics in the base scenario. Gaps are against the bound of the MILP.
    where: {label: [milp, ia, tpcia]}
    rows: [size.customers, size.suppliers, size.sites, instance_seed]
    values: [seconds, gap_to.milp]
    average: true
    references: false
    notes: ['The thesis has mean gaps of 0.58% (CPLEX), 2.24% (IA) and 1.12% (TPCIA) at 100 x 25 x 25.']
  - name: table-26
    caption: The exact model to a gap of 1%, without and with a start from TPCIA.
    where: {label: [milp-1%, milp-warm]}
    rows: [size.customers, size.suppliers, size.sites, instance_seed]
    values: [seconds, gap, stats.warm_start_seconds]
    only: {stats.warm_start_seconds: [milp-warm]}
    headings: {stats.warm_start_seconds: Of which TPCIA}
    average: true
    references: false
  - name: averages
    caption: Means in the base scenario, with other values of N, n1 and n2. Gap is against the bound of the MILP, as in the thesis. True gap is against the best bound of any method.
    rows: [method]
    columns: []
    values: [seconds, gap_to.milp, best_gap]
profiles:
  quick:
    instances.0.options: {customers: 12, sites: 10, suppliers: 4, periods: 3}
    instances.0.sweep.seed: [1]
    time_limit: 3
    methods.2.warm_start.time_limit: 1
    references: null
  standard:  # At a size at which the heuristics, as printed, end by their own rule.
    instances.0.options: {customers: 40, sites: 12, suppliers: 12}
    instances.0.sweep.seed: [1, 2]
    time_limit: 180
    references: null
    methods.0: {name: milp, time_limit: 30}
    methods.1.time_limit: 90
    methods.2.time_limit: 90
    methods.2.warm_start: {time_limit: 60, options: {as_printed: true, subproblem_gap: 0.001}}
    methods.3.options: {as_printed: true, subproblem_gap: 0.001}
    methods.4.options: {as_printed: true, subproblem_gap: 0.001}
    methods.5.options: {as_printed: true, subproblem_gap: 0.001}
    methods.6.options: {as_printed: true, subproblem_gap: 0.001}
    methods.7.options: {as_printed: true, subproblem_gap: 0.001}
  full: {}
