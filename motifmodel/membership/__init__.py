"""Which subgraphs belong to a motif: the sampler behind ``--membership``."""
