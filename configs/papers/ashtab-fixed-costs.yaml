# Ashtab (2016), Table 8: the models M41 and M48 as fixed costs grow.
# In the thesis, M48 saves 58% of the time.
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
names: {m41: M41, m48: M48}
headings: {fixed_cost_scale: {math: p}}
tables:
  - name: table-8
    caption: [Mean and standard deviation of the time to optimality as fixed costs are multiplied by, {math: p}, .]
    rows: [fixed_cost_scale]
    values: [seconds, seconds:std, seconds:saving_over.m41]
    headings: {seconds: {math: '\mu'}, seconds:std: {math: '\sigma'}, seconds:saving_over.m41: Time saved}
    digits: {seconds:saving_over.m41: 0}
    average: true
    notes: ['In the thesis, M48 saves 58% on average.']
  - name: means
    caption: Mean size and time of the two models.
    rows: [method]
    columns: []
    values: [size.customers, variables, constraints, seconds]
  - name: m48-against-m41
    caption: The times of M48 and M41, instance by instance.
    kind: paired
    against: m41
    values: [seconds]
profiles:
  quick:
    instances.0.options: {customers: 40, sites: 6, suppliers: 4}
    instances.0.sweep.seed: [1]
    time_limit: 4
    references: null
  standard:
    instances.0.options: {customers: 60, sites: 8, suppliers: 5}
    time_limit: 14
    references: null
  full: {}
