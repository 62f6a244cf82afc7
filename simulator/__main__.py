"""`python -m simulator` is the `satops` command."""

from simulator.cli.app import main

if __name__ == "__main__":
    main()
