"""Constraints and polynomials to a quadratic model, exact reductions of one, and samples back."""
