# Delivery delay: the gaps after 60 s with 80 customers, 21 sites and 7 suppliers, and with
# 300 customers, 50 sites and 16 suppliers.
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
