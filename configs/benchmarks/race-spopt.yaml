# `best` beside spopt, on p-median files of 100 to 500 places. It needs the extra `peers`.
name: race-spopt
plugins: [peers/spopt_medians.py]
instances:
  - files:
      - ${SCND_DATA}/orlib_pmed/pmed1.txt
      - ${SCND_DATA}/orlib_pmed/pmed8.txt
      - ${SCND_DATA}/orlib_pmed/pmed13.txt
      - ${SCND_DATA}/orlib_pmed/pmed18.txt
      - ${SCND_DATA}/orlib_pmed/pmed23.txt
methods: [best, spopt]
time_limit: 60
tables:
  - {name: runs, rows: [instance, method], columns: [], values: [best_gap, deviation, seconds, time_to_cost_by.best, peak_memory_mb]}
