# `best` beside FasterPAM, on p-medians of 1,304 to 5,934 points. It needs the extra `peers`.
name: race-kmedoids
plugins: [peers/kmedoids_medians.py]
instances:
  - files:
      - ${SCND_DATA}/tsplib/rl1304.tsp
      - ${SCND_DATA}/tsplib/fl1400.tsp
      - ${SCND_DATA}/tsplib/pcb3038.tsp
    sweep: {open_sites: [10, 100, 500]}
  - files: ${SCND_DATA}/tsplib/rl5934.tsp
    sweep: {open_sites: [10, 500, 1500]}
methods: [best, kmedoids]
time_limit: 20
names: {kmedoids: FasterPAM}
tables:
  - name: runs
    rows: [instance, open_sites]
    values: [published, published_gap, gap, time_to_best, peak_memory_mb]
    only: {gap: [best]}
    average: true
    footer: [matched]
