"""Work on a model's PyTensor graph, other than sampling it.

`host` keeps it apart from the program that calls us, `compiler` gets it compiled, and `positions` finds the variables
that are counted from the origin.
"""
