"""Inference: σ₀, maximum likelihood, significance and discovery."""
