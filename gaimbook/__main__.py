"""The entry point of `python -m gaimbook`."""

from gaimbook.paper.reproduce import main

if __name__ == "__main__":
    main()
