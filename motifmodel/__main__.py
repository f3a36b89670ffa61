"""``python -m motifmodel`` is the command."""

from motifmodel.cli import main

if __name__ == "__main__":
    main()
