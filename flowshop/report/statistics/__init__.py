"""Tests of significance, and comparisons in equal time."""
