"""Look at what a plan leaves unused, and at whether the rows are alike. Each check warns or refuses.

remarks    text around the table that speaks of the uncertainties, or gives correlations
lines      a second header or block, and rows whose cells have shifted
columns    unused columns that look like uncertainties, or that mark rows
groups     an unused column that explains the scatter
summaries  a row that is the average of others
results    the rows of one quantity together
"""
