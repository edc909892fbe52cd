"""`python -m longevity`."""

from longevity.cli import main

if __name__ == "__main__":
    main()
