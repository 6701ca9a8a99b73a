"""What the problem is: its data, its exact profit and its Pyomo model. Nothing here solves."""
