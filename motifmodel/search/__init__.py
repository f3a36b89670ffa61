"""Searching the candidates: matching, annealing, the pairwise reference, scans and growth."""
