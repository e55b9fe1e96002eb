# Location-routing on Perl's 55 customers with 15 depots, and 85 customers with 7 depots.
name: perl
instances:
  - {generator: perl, options: {customers: 55}, time_limit: 20}
  - {generator: perl, options: {customers: 85}}
methods: [best]
time_limit: 30
memory_limit_mb: 1000
tables:
  - {name: runs, rows: [instance], columns: [], values: [status, objective, deviation, gap, seconds, peak_memory_mb]}
  - {name: means, rows: [method], columns: [], values: [deviation, gap, seconds]}
