# Location-routing on Prodhon's 30 public files, and on Tuzun and Burke's.
name: prodhon-tuzun
instances:
  - files:
      - ${SCND_DATA}/prodhon/coord*.dat
      - ${SCND_DATA}/tuzun/coord*.dat
methods: [best]
time_limit: 30
memory_limit_mb: 1000
tables:
  - {name: runs, rows: [instance], columns: [], values: [status, objective, deviation, gap, seconds, peak_memory_mb]}
  - {name: means, rows: [method], columns: [], values: [deviation, gap, seconds]}
  - name: bounds
    where:
      instance:
        not: [coord200-10-1, coord200-10-1b, coord200-10-2, coord200-10-2b, coord200-10-3, coord200-10-3b]
    columns: []
    values: [bound_gap]
    average: true
