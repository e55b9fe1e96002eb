# Delivery delay: the time to a proof at Azad and Ameli's sizes, up to 40 customers, 12 sites
# and 5 suppliers.
name: azad-proofs
instances:
  - generator: azad
    sweep:
      seed: [1, 2, 3]
      size:
        - {customers: 4, sites: 2, suppliers: 1}
        - {customers: 6, sites: 3, suppliers: 1}
        - {customers: 8, sites: 4, suppliers: 2}
        - {customers: 9, sites: 4, suppliers: 2}
        - {customers: 20, sites: 5, suppliers: 3}
        - {customers: 30, sites: 8, suppliers: 4}
        - {customers: 40, sites: 12, suppliers: 5}
time_limit: 30
memory_limit_mb: 1000
tables:
  - {name: runs, rows: [customers, instance_seed], columns: [], values: [status, objective, gap, seconds, peak_memory_mb]}
