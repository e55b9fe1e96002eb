# Avella and Boccia's TBED1, with split demand and single-source, beside the published results.
name: records-tbed1
instances:
  - files: ${SCND_DATA}/tbed1/i*
    format: tbed1
    sweep: {single_source: [false, true]}
methods: [best]
time_limit: 60
references: records-tbed1.csv
names: {PaKS (published): "PaKS, other machine"}
tables:
  - name: single-source
    where: {single_source: true}
    rows: [size.sites, instance]
    values: [published, published_gap, bound_gap, seconds]
    only: {published_gap: [best, PaKS (published)]}
    average_by: size.sites
    average: true
    footer: [matched, improved]
    notes:
      - Kong (2021) ends 0.15% from the bound in 61 s at 300 sites, and 0.27% in 159 s at 500.
  - name: split
    where: {single_source: false}
    rows: [size.sites, instance]
    values: [published, objective, gap, seconds]
    only: {objective: [best]}
    footer: [solved]
    notes:
      - >-
        On four threads of another machine, Fischetti, Ljubić and Sinnl (2016) prove the files 1 to 5
        in 7 s at 300 sites, and in 39 s at 500.
