# Ashtab (2016), section 4.4: the model AM0 against M41, which adds constraint (40).
# In the thesis the constraint costs no time: AM0 takes 122 s, and M41 takes 121 s.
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
names: {am0: AM0, m41: M41, best: Ours}
headings: {instance_seed: Instance}
tables:
  - name: section-4.4
    caption: Amiri's model (AM0) and its extension by the constraints (40) (M41).
    where: {method: [am0, m41]}
    rows: [size.customers, instance_seed]
    values: [objective, gap, seconds]
    average_by: [size.customers]
    bold: true
  - name: means
    caption: Means of the models of section 4.4, and of our method.
    rows: [size.customers, method]
    columns: []
    values: [solved, gap, seconds]
profiles:
  quick:
    instances.0.options: {customers: 60, sites: 8, suppliers: 5}
    time_limit: 6
  standard:  # The models finish only at the smaller size.
    instances.0.sweep.size:
      - {customers: 500, sites: 30, suppliers: 20}
      - {customers: 200, sites: 15, suppliers: 10}
    instances.0.sweep.seed: [1, 2, 3]
    time_limit: 20
  full: {}
