"""Choosing λ and q: the grids, the search over them, and the criteria that refit."""
