"""One function for each command. They check their arguments, and deal in names and files."""
