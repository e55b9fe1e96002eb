# Emirhüseyinoğlu (2017): IA and TPCIA as printed, at a size at which they end by their own rule.
# The thesis's claims about its heuristics are judged here.
name: emirhuseyinoglu-as-printed
instances:
  - generator: bass
    options: {customers: 40, sites: 12, suppliers: 12}
    sweep:
      scenario:
        - {name: base, transport_scale: 1, fixed_cost_scale: 1}
        - {name: transport x3, transport_scale: 3, fixed_cost_scale: 1}
        - {name: fixed x3, transport_scale: 1, fixed_cost_scale: 3}
      seed: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10]
methods:
  - milp
  - {name: ia, options: {as_printed: true, subproblem_gap: 0.001}}
  - {name: tpcia, options: {as_printed: true, subproblem_gap: 0.001}}
  - best
time_limit: 3600
names: {milp: MILP, ia: IA, tpcia: TPCIA, best: Ours}
headings:
  {instance_seed: Data, size.customers: {math: '|M|'}, size.suppliers: {math: '|I|'}, size.sites: {math: '|J|'},
   gap_to.milp: Gap, best_gap: True gap, stats.open_sites: Sites, stats.used_suppliers: Suppliers}
tables:
  - name: runs
    caption: IA and TPCIA as printed, which end by their own rule, and the exact model. True gap is against the best bound of any method.
    where: {method: {not: best}}
    rows: [scenario, instance_seed]
    values: [seconds, best_gap]
    average_by: [scenario]
    average: true
    bold: true
  - name: against-the-solver
    caption: When the exact model first had a solution as good as each heuristic's final one.
    where: {method: [ia, tpcia]}
    rows: [scenario, instance_seed]
    values: [seconds, time_to_cost_by.milp]
    headings: {time_to_cost_by.milp: MILP as good}
  - name: designs
    caption: The optimal designs, by our method.
    where: {method: best}
    rows: [scenario]
    columns: []
    values: [seconds, gap, stats.open_sites, stats.used_suppliers]
    digits: {stats.open_sites: 1, stats.used_suppliers: 1}
  - name: tpcia-against-ia
    caption: TPCIA against IA, instance by instance.
    kind: paired
    where: {method: [ia, tpcia]}
    against: ia
    values: [best_gap, seconds]
profiles:
  quick:
    instances.0.options: {customers: 10, sites: 6, suppliers: 4, periods: 3}
    instances.0.sweep.seed: [1]
    time_limit: 5
  standard:
    instances.0.sweep.seed: [1, 2, 3]
    methods.0: {name: milp, time_limit: 30}
    time_limit: 180
  full: {}
