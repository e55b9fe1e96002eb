# Network design with each group of features, at the sizes of an ordinary study.
name: towns
instances:
  - generator: towns
    options: {customers: 100, sites: 20, plants: 4, products: 3, periods: 3, levels: 2, existing: 0.15, seed: 111}
  - generator: towns
    options: {customers: 1000, sites: 60, plants: 8, products: 10, direct: true, seed: 102}
  - generator: towns
    options: {customers: 300, sites: 30, plants: 5, products: 5, periods: 5, levels: 2, existing: 0.15, seed: 113}
  - generator: towns
    options: {customers: 200, sites: 30, plants: 5, products: 3, scenarios: 50, outages: 0.05, seed: 114}
  - generator: towns
    options: {customers: 400, sites: 40, plants: 6, products: 5, single_source: true, min_throughput: 0.6, seed: 105}
  - generator: towns
    options: {customers: 10000, sites: 60, plants: 8, products: 10, direct: true, seed: 106}
methods: [best]
time_limit: 60
memory_limit_mb: 2000
tables:
  - {name: runs, rows: [instance], columns: [], values: [status, objective, gap, time_to_gap, seconds, cpu_seconds, peak_memory_mb]}
