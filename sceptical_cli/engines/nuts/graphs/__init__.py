"""Work on a model's PyTensor graph, other than sampling it.

`target` makes functions of it, `compiler` gets them compiled, `host` keeps it apart from the program that calls us, and
`positions` finds the variables that are counted from the origin.
"""
