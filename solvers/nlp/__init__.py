"""`nlp`: the exact model, by Ipopt."""
