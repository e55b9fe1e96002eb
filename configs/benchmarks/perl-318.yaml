# Location-routing on Perl's 318 customers and 4 depots, with both published vehicle capacities.
name: perl-318
instances:
  - files: ${SCND_DATA}/barreto/Perl83Cli318x4
    sweep: {vehicle_capacity: [25000, 8000]}
methods: [best]
time_limit: 5
memory_limit_mb: 1000
tables:
  - {name: runs, rows: [vehicle_capacity], columns: [], values: [status, objective, deviation, gap, seconds, peak_memory_mb]}
  - {name: means, rows: [method], columns: [], values: [deviation, gap, seconds]}
