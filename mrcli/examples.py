"""The synthetic sample seasons, which a wheel carries inside the package and a checkout beside it."""

from pathlib import Path

FOLDER = "sample_data"


def sample_seasons() -> dict[str, Path]:
    """Each one's folder, by name."""
    package = Path(__file__).parent
    home = package / FOLDER if (package / FOLDER).is_dir() else package.parent / FOLDER
    return {study.parent.name: study.parent for study in sorted(home.glob("*/study.toml"))}


def installed_sample(path: Path) -> tuple[str, Path] | None:
    """The season's name and the installed place of `sample_data/NAME/...`, where the user has no such folder."""
    if len(path.parts) < 2:
        return None
    top, name, *rest = path.parts
    if top != FOLDER or Path(top, name).exists() or name not in sample_seasons():
        return None
    return name, sample_seasons()[name].joinpath(*rest)
