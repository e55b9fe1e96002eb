# Ten times the papers' customers.
name: tenfold-location
instances:
  - generator: pallet-levels  # The case's demand, then ten times that too.
    options: {customers: 29760, seed: 1}
    sweep: {total_demand: [19000, 190000]}
  - generator: bass
    options: {customers: 10000, seed: 1}
methods: [best]
time_limit: 60
memory_limit_mb: 4000
tables:
  - {name: runs, rows: [instance], columns: [], values: [status, objective, gap, seconds, peak_memory_mb]}
