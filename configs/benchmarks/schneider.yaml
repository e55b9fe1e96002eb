# Location-routing on four of Schneider and Löffler's public files, with 100 to 600 customers.
name: schneider
instances:
  - files:
      - ${SCND_DATA}/schneider/100-10-1c.json
      - ${SCND_DATA}/schneider/200-15-3c.json
      - ${SCND_DATA}/schneider/300-15-1b.json
      - ${SCND_DATA}/schneider/600-30-2c.json
methods: [best]
time_limit: 60
memory_limit_mb: 1000
tables:
  - {name: runs, rows: [instance], columns: [], values: [status, objective, deviation, gap, seconds, peak_memory_mb]}
  - {name: means, rows: [method], columns: [], values: [deviation, gap, seconds]}
