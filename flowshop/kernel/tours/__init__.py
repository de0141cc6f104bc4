"""Shortest tours, for shops whose makespan is one."""
