# TSPLIB's files as p-medians, beside the results of Duran-Mateluna, Ales and Elloumi (2023).
name: records-tsplib
instances:
  - files: ${SCND_DATA}/tsplib/*[12][1347]??.tsp # rl1304, fl1400, u1432, vm1748 and d2103
    sweep: {open_sites: [5, 10, 20, 50, 100, 200, 300, 400, 500]}
  - files: ${SCND_DATA}/tsplib/*3[07]??.tsp # pcb3038 and fl3795
    sweep: {open_sites: [5, 10, 20, 50, 100, 150, 200, 300, 400, 500]}
  - files: ${SCND_DATA}/tsplib/rl5934.tsp
    sweep: {open_sites: [10, 20, 50, 200, 300, 400, 500, 600, 700, 800, 900, 1000, 1100, 1200, 1300, 1400, 1500]}
methods: [best]
time_limit: 60
references: records-tsplib.csv
names: {Benders (published): "Benders, other machine"}
tables:
  - name: runs
    rows: [instance, open_sites]
    values: [published, published_gap, gap, seconds]
    only: {published_gap: [best]}
    average_by: instance
    footer: [solved, matched, improved]
    notes: ["Benders ran on one thread, with a limit of 36,000 s."]
profiles:
  sample: # The cases of four files that Benders proved within 10 s.
    instances:
      - files: ${SCND_DATA}/tsplib/rl1304.tsp
        sweep: {open_sites: [5, 20, 50, 100, 200, 300, 400, 500]}
      - files: ${SCND_DATA}/tsplib/fl1400.tsp
        sweep: {open_sites: [5, 10, 20, 50, 100]}
      - files: ${SCND_DATA}/tsplib/pcb3038.tsp
        sweep: {open_sites: [400, 500]}
      - files: ${SCND_DATA}/tsplib/rl5934.tsp
        sweep: {open_sites: [1400, 1500]}
  usa13509:
    name: records-usa13509
    time_limit: 120
    instances:
      - files: ${SCND_DATA}/tsplib/usa13509.tsp
        sweep: {open_sites: [1000, 5000]}
