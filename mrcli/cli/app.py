"""The whole typer app, for whatever embeds or documents it."""

from mrcli.cli.commands import build_app

app = build_app()
