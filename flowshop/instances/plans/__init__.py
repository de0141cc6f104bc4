"""A planner's tables: each sheet and block gets a role, and tables are joined by their labels."""
