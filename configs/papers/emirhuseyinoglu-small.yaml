# Emirhüseyinoğlu (2017), Tables 12-18: 100 customers, 25 sites and 25 suppliers, to a gap of 1%.
# The thesis measures every gap against CPLEX's bound, as `gap_to.milp` does.
name: emirhuseyinoglu-small
instances:
  - generator: bass
    options: {customers: 100, sites: 25, suppliers: 25}
    sweep:
      scenario:
        - {name: base, transport_scale: 1, fixed_cost_scale: 1}
        - {name: transport x2, transport_scale: 2, fixed_cost_scale: 1}
        - {name: transport x3, transport_scale: 3, fixed_cost_scale: 1}
        - {name: fixed x2, transport_scale: 1, fixed_cost_scale: 2}
        - {name: fixed x3, transport_scale: 1, fixed_cost_scale: 3}
        - {name: both x2, transport_scale: 2, fixed_cost_scale: 2}
        - {name: both x3, transport_scale: 3, fixed_cost_scale: 3}
      seed: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10]
methods:
  - {name: milp, options: {stop_gap: 0.01}}
  - ia
  - tpcia
  - {name: best, time_limit: 240}
time_limit: 43200
references: emirhuseyinoglu-small.csv
tables:
  - {name: table-12, where: {scenario: base}, rows: [instance_seed], values: [seconds, gap_to.milp, best_gap], average: true, bold: true, references: false}
  - {name: table-13, where: {scenario: transport x2}, rows: [instance_seed], values: [seconds, gap_to.milp, best_gap], average: true, bold: true, references: false}
  - {name: table-14, where: {scenario: transport x3}, rows: [instance_seed], values: [seconds, gap_to.milp, best_gap], average: true, bold: true, references: false}
  - {name: table-15, where: {scenario: fixed x2}, rows: [instance_seed], values: [seconds, gap_to.milp, best_gap], average: true, bold: true, references: false}
  - {name: table-16, where: {scenario: fixed x3}, rows: [instance_seed], values: [seconds, gap_to.milp, best_gap], average: true, bold: true, references: false}
  - {name: table-17, where: {scenario: both x2}, rows: [instance_seed], values: [seconds, gap_to.milp, best_gap], average: true, bold: true, references: false}
  - {name: table-18, where: {scenario: both x3}, rows: [instance_seed], values: [seconds, gap_to.milp, best_gap], average: true, bold: true, references: false}
  - {name: averages, rows: [scenario, method], columns: [], values: [seconds, gap_to.milp, best_gap, stats.open_sites, stats.used_suppliers]}
  - {name: tpcia-against-ia, kind: paired, where: {method: [ia, tpcia]}, against: ia, values: [best_gap, seconds]}
profiles:
  quick:
    instances.0.options: {customers: 10, sites: 6, suppliers: 6, periods: 3}
    instances.0.sweep.seed: [1]
    time_limit: 2
    methods.3.time_limit: 2
    references: null
  standard:
    instances.0.sweep.seed: [1, 2]
    time_limit: 18
    methods.3.time_limit: 18
  full: {}
