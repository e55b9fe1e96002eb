# Location-routing with 2,000 customers and 100 depots, without and with inventory.
name: tenfold-routing
instances:
  - generator: schneider
    options: {customers: 2000, sites: 100, sites_needed: 15}
  - generator: orman
    options: {customers: 2000, sites: 100}
methods: [best]
time_limit: 60
memory_limit_mb: 4000
tables:
  - {name: runs, rows: [problem], columns: [], values: [status, objective, gap, seconds, peak_memory_mb]}
