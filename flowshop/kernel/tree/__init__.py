"""Branch and bound and beam search, which build orders job by job."""
