"""The levels for a sum over the jobs of the ordinary shop, such as flow time or tardiness."""
