"""The inverse and the transpose in the fewest queries, by a walk on pairs of Young diagrams.

By symmetry, the best circuit needs to remember only two irreducible representations of U(d)
(arXiv:2510.07100). The register IN holds a vector of λ, for the wires that have entered U, and OUT
holds one of μ, for those that have left it. U's own wires, called C, hold a query and the number
of a row of the diagrams in turn. The state is then a quantum walk over the pairs (λ, μ):

- *split* adds a box to λ in the row that C holds, and leaves in C the input of the next query;
- *merge* adds the query's output to μ, and leaves in C the row that grew;
- a *coin* rotates that row number by angles that depend on λ, μ and the step.

Only the coins are free to choose. Start with ``lattice.py``, which says where the walk can go.
``program.py`` finds its best fidelity, and ``circuit.py`` turns a walk into a comb. ``gates.py``
holds the public inverse. The public transpose is with the other, in ``hamiltonians/transforms.py``.
"""
