# Emirhüseyinoğlu (2017), Tables 19-25: 1,000 customers, 100 sites and 20 suppliers.
# The thesis measures every gap against CPLEX's bound, as `gap_to.milp` does.
name: emirhuseyinoglu-few-suppliers
instances:
  - generator: bass
    options: {customers: 1000, sites: 100, suppliers: 20}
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
  - milp
  - ia
  - tpcia
  - {name: best, time_limit: 240}
time_limit: 43200
references: emirhuseyinoglu-few-suppliers.csv
tables:
  - {name: table-19, where: {scenario: base}, rows: [instance_seed], values: [seconds, gap_to.milp, best_gap], average: true, bold: true, references: false}
  - {name: table-20, where: {scenario: transport x2}, rows: [instance_seed], values: [seconds, gap_to.milp, best_gap], average: true, bold: true, references: false}
  - {name: table-21, where: {scenario: transport x3}, rows: [instance_seed], values: [seconds, gap_to.milp, best_gap], average: true, bold: true, references: false}
  - {name: table-22, where: {scenario: fixed x2}, rows: [instance_seed], values: [seconds, gap_to.milp, best_gap], average: true, bold: true, references: false}
  - {name: table-23, where: {scenario: fixed x3}, rows: [instance_seed], values: [seconds, gap_to.milp, best_gap], average: true, bold: true, references: false}
  - {name: table-24, where: {scenario: both x2}, rows: [instance_seed], values: [seconds, gap_to.milp, best_gap], average: true, bold: true, references: false}
  - {name: table-25, where: {scenario: both x3}, rows: [instance_seed], values: [seconds, gap_to.milp, best_gap], average: true, bold: true, references: false}
  - {name: averages, rows: [scenario, method], columns: [], values: [seconds, gap_to.milp, best_gap, stats.open_sites, stats.used_suppliers]}
  - {name: tpcia-against-ia, kind: paired, where: {method: [ia, tpcia]}, against: ia, values: [best_gap, seconds]}
profiles:
  quick:
    instances.0.options: {customers: 20, sites: 8, suppliers: 2, periods: 3}
    instances.0.sweep.seed: [1]
    time_limit: 2
    methods.3.time_limit: 2
    references: null
  standard:
    instances.0.options: {customers: 200, sites: 40, suppliers: 8}
    instances.0.sweep.seed: [1]
    time_limit: 30
    methods.3.time_limit: 15
    references: null
  full: {}
