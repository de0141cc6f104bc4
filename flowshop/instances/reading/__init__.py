"""What the formats share, and their one rule: every number in a file is accounted for.

A format takes out sizes, times and labels, and hands on all other numbers as `Leftover`s.
"""
