# The gaps after 60 s at 80 x 21 x 7 and at 300 x 50 x 16.
name: azad-gaps
instances:
  - generator: azad
    sweep:
      seed: [1, 2, 3]
      size:
        - {customers: 80, sites: 21, suppliers: 7}
        - {customers: 300, sites: 50, suppliers: 16}
time_limit: 60
memory_limit_mb: 1000
tables:
  - {name: runs, rows: [customers, instance_seed], columns: [], values: [status, objective, gap, seconds, peak_memory_mb]}
  - {name: means, rows: [customers], columns: [], values: [gap]}
