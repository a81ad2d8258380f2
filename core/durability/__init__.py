"""The chance that a pool loses data: where fragments lie, what destroys them, and how they come back.

A study describes a `System`, and asks `analytic.risk` or `simulation.risk`. Both answer for the same model.
"""
