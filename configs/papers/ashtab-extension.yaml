# Ashtab (2016), section 4.4: (40) costs no time there (122 s for AM0, 121 s for M41).
name: ashtab-extension
instances:
  - generator: amiri
    options: {customers: 500, sites: 30, suppliers: 20}
    sweep: {seed: [1, 2, 3, 4, 5, 6]}
methods:
  - am0
  - m41
  - best
time_limit: 3600
tables:
  - {name: section-4.4, rows: [instance_seed], values: [objective, gap, seconds], average: true, bold: true}
  - {name: means, rows: [method], columns: [], values: [status, gap, seconds]}
profiles:
  quick:
    instances.0.options: {customers: 60, sites: 8, suppliers: 5}
    time_limit: 6
  standard:  # The models finish only at the smaller size.
    instances.0.sweep.size:
      - {customers: 500, sites: 30, suppliers: 20}
      - {customers: 200, sites: 15, suppliers: 10}
    tables.0.average: false
    tables.0.rows: [instance_seed, customers]
    tables.1.rows: [customers, method]
    time_limit: 30
  full: {}
