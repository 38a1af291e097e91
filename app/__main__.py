"""`python -m wardroute`."""

from wardroute.cli import main

if __name__ == "__main__":
    main()
