# Ashtab (2016), Table 8: M41 against M48 as fixed costs grow. M48 saves 58% of the time there.
name: ashtab-fixed-costs
instances:
  - generator: amiri
    options: {customers: 500, sites: 30, suppliers: 20}
    sweep:
      fixed_cost_scale: [0.01, 0.5, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 100, 10000]
      seed: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10]
methods:
  - m41
  - m48
time_limit: 21600
references: ashtab-fixed-costs.csv
tables:
  - {name: table-8, rows: [fixed_cost_scale], values: [seconds, "seconds:std", gap, status], average: true, bold: true}
  - {name: means, rows: [method], columns: [], values: [variables, constraints, seconds]}
  - {name: m48-against-m41, kind: paired, against: m41, values: [seconds]}
profiles:
  quick:
    instances.0.options: {customers: 40, sites: 6, suppliers: 4}
    instances.0.sweep.seed: [1]
    time_limit: 4
    references: null
  standard:
    instances.0.options: {customers: 100, sites: 10, suppliers: 6}
    instances.0.sweep.seed: [1, 2]
    time_limit: 14
    references: null
  full: {}
