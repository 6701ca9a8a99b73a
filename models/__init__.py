"""The problem, its demand, its exact profit and its Pyomo formulations."""
