# OR-Library's 37 small capacitated files.
name: orlib-cap-small
instances:
  - files: ${SCND_DATA}/orlib_cap/cap[0-9]*.txt
methods: [best]
time_limit: 5
tables:
  - {name: runs, rows: [instance], columns: [], values: [status, objective, deviation, gap, seconds, peak_memory_mb]}
