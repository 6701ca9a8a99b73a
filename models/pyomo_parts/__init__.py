"""What the Pyomo model is built from: its class, its data and its Params."""
