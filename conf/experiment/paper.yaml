# @package _global_
# The reference study; docs/findings.md gives its outcome.
instances:
  select: [taillard]
  due_dates: [0.4, 0.6]
algorithms: null
s: null
starts: null
output: results/paper
parts:
  # Single searches.
  - {algorithms: s_opt, s: 1, starts: 200, max_jobs: 50}
  - {algorithms: s_opt, s: 1, starts: 60}
  - {algorithms: s_opt, s: 2, starts: 30, max_jobs: 200}
  - {algorithms: s_opt, s: 2, starts: 3}
  - {algorithms: s_opt, s: 3, starts: 30, max_jobs: 50}
  - {algorithms: s_opt, s: 3, starts: 5, max_jobs: 100}
  - {algorithms: s_opt, s: 4, starts: 30, max_jobs: 20}
  # Does a larger s pay in equal time?
  - {algorithms: multistart, s: [1, 2], time_factor: [0.05, 0.5], starts: 2}
  - {algorithms: multistart, s: 3, time_factor: [0.05, 0.5], starts: 2, max_jobs: 100}
  - {algorithms: multistart, objective: [flowtime, tardiness], s: [1, 2], time_factor: 0.5, starts: 2, max_jobs: 100}
  - {algorithms: multistart, objective: [flowtime, tardiness], s: 3, time_factor: 0.5, starts: 2, max_jobs: 50}
  # The same two questions in the other shops.
  - &single {algorithms: s_opt, s: [1, 2, 3], starts: 3, instances: &blocking {select: &small ta001-ta060, shop: [blocking, no_idle]}}
  - &equal {algorithms: multistart, s: [1, 2, 3], time_factor: 0.5, starts: 2, instances: *blocking}
  - {<<: *equal, instances: {select: *small, shop: no_wait}}
  - {<<: *single, instances: &setups {select: *small, setups: 50}}
  - {<<: *equal, instances: *setups}
  - {<<: *single, instances: &released {select: *small, release_dates: 0.5}}
  - {<<: *equal, instances: *released}
  - {<<: *single, s: [1, 2], instances: &twice {select: [ta011-ta030, ta041-ta060], passes: 2}}
  - {<<: *single, s: 3, max_jobs: 20, instances: *twice}
  - {<<: *equal, instances: *twice}
  - {<<: *single, instances: &factories {select: *small, factories: [2, 5]}}
  - {<<: *equal, instances: *factories}
  - {<<: *single, s: [1, 2], instances: &hybrid {select: *small, machines_per_stage: 3}}
  - {<<: *single, s: 3, max_jobs: 20, instances: *hybrid}
  - {<<: *equal, instances: *hybrid}
  # With parallel machines, one search at s = 2 may outlast that budget.
  - {<<: *equal, s: [1, 2], time_factor: 5, starts: 1, instances: *hybrid}
  # How far from the optimum is an s-optimal order? In the no-wait shop all optima can be proved.
  - {algorithms: exact, time_limit: 10, starts: 1}
  - {algorithms: exact, time_limit: 60, starts: 1, instances: &no_wait {select: ta001-ta110, shop: no_wait}}
  - {<<: *single, s: [1, 2], instances: *no_wait}
  - {<<: *single, s: 3, starts: 1, instances: *no_wait}
  - {<<: *single, s: 3, max_jobs: 100, instances: *no_wait}
  - {<<: *single, s: 4, max_jobs: 50, instances: *no_wait}
  # What does s = 2 add? The limit is never reached: it gives the runs a trace.
  - {algorithms: s_opt, s: 2, init: [beam, ig], time_limit: 600, starts: 1}
  # For comparison.
  - {algorithms: neh, starts: 1}
  - {algorithms: [ig, ig_classic], time_factor: 0.5, starts: 1}
  - {algorithms: auto, time_factor: 1.5, starts: 1}
