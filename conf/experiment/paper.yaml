# @package _global_
# The reference study; docs/findings.md gives its outcome.
instances:
  select: [taillard]
algorithms: null
s: null
starts: null
output: results/paper
parts:
  # As many 1-optimal starts as the slowest s needs for the equal-time comparison.
  - {algorithms: s_opt, s: 1, starts: 1000, max_jobs: 50}
  - {algorithms: s_opt, s: 1, starts: 300, max_jobs: 200}
  - {algorithms: s_opt, s: 1, starts: 100}
  - {algorithms: s_opt, s: 2, starts: 30, max_jobs: 200}
  - {algorithms: s_opt, s: 3, starts: 30, max_jobs: 50}
  - {algorithms: s_opt, s: 4, starts: 30, max_jobs: 20}
  - {algorithms: neh, starts: 1}
  # The first budget is about the time of s = 2 at 100 jobs.
  - {algorithms: ig, time_factor: [0.02, 1.5], starts: 3}
