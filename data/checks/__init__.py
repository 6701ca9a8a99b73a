"""Data checks: every guess about what an author may have got wrong, in one place.

None of them changes a figure. Each warns, or refuses where two signs agree.
"""
