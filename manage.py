#!/usr/bin/env python
"""The same as the `oxford-proms` command."""

from oxford_proms.cli import main

if __name__ == "__main__":
    main()
