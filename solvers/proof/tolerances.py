"""The tolerances that decide whether a plan is feasible, and what its status is.

The three allowances are shares of a limit's own terms at the plan. So they are the same in any
units, and no other limit can loosen them.
"""

# For a plan that a user gives, which may have been copied from a printed table.
ALLOWED_IN_A_GIVEN_PLAN = 1e-6

# For a plan that we return. Some solvers write only eight digits.
ALLOWED_IN_OUR_PLAN = 1e-7

# While searching. Stricter, so that the best plan is not the one that leans hardest on the check.
ALLOWED_IN_A_SEARCH = 5e-9

# A relative gap means nothing at a value of 0. Near there, this share of the outlay stands in.
BREAK_EVEN = 1e-3

# A bound can fall this far below its own plan by rounding. Any further, and it proves nothing.
BOUND_BELOW_PLAN = 1e-6

# Below this share of its typical size, a solver's value is rounding around 0.
DUST = 1e-10

# A purchase this near to a number of this many digits becomes that number, before it is checked.
BINARY_NOISE = 2e-13
DIGITS = 10

# A solver takes 1e-9 for 0, even in an integer variable. So with a big M this many times the
# size of its row's other terms, the row could leak, and we branch on the variable ourselves.
BIG_M = 1e5

# The same, on a second try, when the first did not satisfy the check.
CAREFUL_BIG_M = 30.0

# This many typical purchases are enough to meet any demand.
FAR = 1e6
