"""A grid and the options give a plan. Only here do titles mean anything.

planning    the steps, in order; an option fills in its part of the plan, and that part is not guessed
roles       which column has which role
lines/      which lines are the header, the results, and text
columns/    how each role is recognised, and what a column's numbers mean
budgets/    the same for a table with a column for each source of uncertainty
titles      what one title says, in the words of `vocabulary`
"""
