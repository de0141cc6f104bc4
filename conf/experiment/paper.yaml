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
  # Single searches, with as many 1-optimal starts as the equal-time table needs.
  - {algorithms: s_opt, s: 1, starts: 600, max_jobs: 50}
  - {algorithms: s_opt, s: 1, starts: 200}
  - {algorithms: s_opt, s: 2, starts: 30, max_jobs: 200}
  - {algorithms: s_opt, s: 2, starts: 5}
  - {algorithms: s_opt, s: 3, starts: 30, max_jobs: 50}
  - {algorithms: s_opt, s: 3, starts: 10, max_jobs: 100}
  - {algorithms: s_opt, s: 4, starts: 30, max_jobs: 20}
  # Does a larger s pay in equal time?
  - {algorithms: multistart, s: [1, 2], time_factor: [0.05, 0.5], starts: 3}
  - {algorithms: multistart, s: 3, time_factor: [0.05, 0.5], starts: 3, max_jobs: 100}
  - {algorithms: multistart, objective: [flowtime, tardiness], s: [1, 2], time_factor: 0.5, starts: 3, max_jobs: 100}
  - {algorithms: multistart, objective: [flowtime, tardiness], s: 3, time_factor: 0.5, starts: 3, max_jobs: 50}
  # How often is an s-optimal order optimal?
  - {algorithms: exact, time_limit: 20, starts: 1}
  # What does s = 2 add? The limit is never reached: it gives the runs a trace.
  - {algorithms: s_opt, s: 2, init: [beam, ig], time_limit: 600, starts: 1}
  # For comparison.
  - {algorithms: neh, starts: 1}
  - {algorithms: [ig, ig_classic], time_factor: 0.5, starts: 1}
  - {algorithms: auto, time_factor: 1.5, starts: 1}
