"""Uncertainty budgets: a column for each source, and correlations for each source. docs/budgets.md shows them.

across     a table with a row for each source, turned round
stated     all that is stated of the correlations
sums       columns that only add up other columns
shifts     each source's signed shift of each result
rho        one correlation; the pairs of one source
rho_rows   rows of correlations under the results
pairs      a file of source, label, label, rho
total      all these together: the correlation matrix, and its part from each source
"""
