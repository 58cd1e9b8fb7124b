"""`python -m pipeplan`."""

from pipeplan.cli import main

if __name__ == "__main__":
    main()
