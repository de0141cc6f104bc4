"""Compiled code. It checks nothing: `flowshop.search` validates all that comes here.

A flow shop read backwards (last job first, last machine first) has the same makespan, so the
tails of an order are the heads of its mirror image. Arrays therefore have a `side` axis,
FORWARD or MIRRORED, and one routine serves both.
"""
