# Facility location and quantity discount with ten times as many customers as in their papers.
name: tenfold-location
instances:
  - generator: pallet-levels  # With the thesis's total demand, and with ten times that.
    options: {customers: 29760, seed: 1}
    sweep: {total_demand: [19000, 190000]}
  - generator: bass
    options: {customers: 10000, seed: 1}
methods: [best]
time_limit: 60
memory_limit_mb: 4000
tables:
  - {name: runs, rows: [instance], columns: [], values: [status, objective, gap, seconds, peak_memory_mb]}
