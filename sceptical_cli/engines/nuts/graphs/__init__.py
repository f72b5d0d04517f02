"""Work on a model's PyTensor graph, other than sampling it.

`host` keeps it apart from the program that calls us, and `compiler` gets it compiled. `observations` and `positions`
find out what its variables mean, and `recorder` turns that into the plain arrays that go with the draws.
"""
