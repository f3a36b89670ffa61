"""Probabilistic network motifs (Berg & Lässig, PNAS 101:14689, 2004)."""
