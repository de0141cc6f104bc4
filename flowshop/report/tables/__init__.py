"""The descriptive tables, as DataFrames."""
