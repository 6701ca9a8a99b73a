"""The recourse problem: the best actions for the output that a purchase has made."""
