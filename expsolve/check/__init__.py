"""The errors of a solution or a certificate, on the problem as stated.

It shares no code with the iteration, so that the solver only proposes and this decides.
"""
