"""Model checks and posterior draws."""
