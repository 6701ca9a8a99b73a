"""The service level, a chance constraint that is not convex. `search.py` has the algorithm."""
