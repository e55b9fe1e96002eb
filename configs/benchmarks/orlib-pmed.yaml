# OR-Library's 40 p-median files.
name: orlib-pmed
instances:
  - files: ${SCND_DATA}/orlib_pmed/pmed*.txt
methods: [best]
time_limit: 30
tables:
  - {name: runs, rows: [instance], columns: [], values: [status, objective, deviation, gap, seconds, peak_memory_mb]}
