"""Networks: reading, link probabilities, randomising and candidate subgraphs."""
