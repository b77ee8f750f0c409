"""`python -m faultbridge`."""

from faultbridge.cli.main import main

main()
