"""Hydra needs this file to find the configs inside an installed package."""
