# Quantity discount with 100 customers, 25 sites, 25 suppliers and 8 periods.
name: bass-small
instances:
  - generator: bass
    options: {customers: 100, sites: 25, suppliers: 25}
    sweep: {seed: [1, 2, 3]}
tables:
  - {name: runs, rows: [instance_seed], columns: [], values: [status, objective, gap, seconds, peak_memory_mb]}
