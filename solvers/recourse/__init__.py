"""The second stage: the best actions for the output that a purchase has made."""
