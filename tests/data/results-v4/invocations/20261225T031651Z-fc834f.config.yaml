instances:
  select: t35/orders.xlsx
  format: auto
  orientation: auto
  sheet: null
  columns: null
  decimal: auto
  encoding: null
  due_column: null
  weight_column: null
  roles: null
  times_only: false
  origin: null
  time_unit: null
  date_order: auto
  due_dates: null
  release_dates: null
  passes: 1
  factories: null
  machines_per_stage: null
  shop: ordinary
  setups: null
best_known: best_known
objective: tardiness
algorithms:
- s_opt
s: 2
starts: 1
seed: 0
init: random
strategy: first
pruning: true
time_limit: null
time_factor: null
ig:
  removed: null
  temperature: null
  iterations: null
ig_classic:
  removed: 4
  temperature: 0.4
anneal:
  sweeps: null
beam:
  width: null
params: {}
parts: null
workers: null
address: null
patience: 600
output: results/results-v4
dry_run: false
