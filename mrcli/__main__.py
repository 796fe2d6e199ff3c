"""`python -m mrcli`."""

from mrcli.cli.app import main

main()
