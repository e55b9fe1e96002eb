# Network design on a sample of Mauri's public files with several products.
# The profile `all` runs all 100.
name: mauri
instances:
  - files: ${SCND_DATA}/mauri/PSC1-C*-50-5.txt
  - files: ${SCND_DATA}/mauri/PSC1-C[14]-100-5.txt
methods: [best]
time_limit: 60
memory_limit_mb: 2000
profiles:
  all:
    instances:
      - files: ${SCND_DATA}/mauri/PSC*.txt
tables:
  - {name: runs, rows: [instance], columns: [], values: [status, objective, deviation, gap, cpu_seconds, peak_memory_mb]}
