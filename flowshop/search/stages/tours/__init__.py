"""The makespan as a shortest tour through the jobs and one dummy job, which comes last."""
