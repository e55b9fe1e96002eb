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
  standard:
    time_limit: 30
  full: {}
