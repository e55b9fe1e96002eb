# UflLib's hard uncapacitated files, beside the published results.
name: records-ufllib
instances:
  - files: ${SCND_DATA}/ufllib/*Gap*
    attributes: {set: Kochetov and Ivanenko, class: {pattern: 'Gap[ABC]'}}
  - files: ${SCND_DATA}/ufllib/g[as]*
    attributes: {set: Körkel and Ghosh, class: {pattern: '^g[as]\d+[abc]'}}
methods: [best]
time_limit: 60
references: records-ufllib.csv
names: {Benders (published): "Benders, other machine"}
tables:
  - name: runs
    rows: [set, instance]
    values: [published, published_gap, gap, seconds]
    only: {published_gap: [best]}
    average_by: set
    footer: [solved, matched, improved]
    notes:
      - A published time is that of a proof on four threads or, where it is 7,200 s, of local branching without one.
  - name: classes
    rows: [set, class]
    values: [deviation, gap, matched, runs]
    references: false
    average_by: set
