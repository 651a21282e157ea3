"""Where the shipped QML and data are: in the package once installed, beside it in a checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
_ROOT = _PACKAGE if (_PACKAGE / "geodata").is_dir() else _PACKAGE.parent

UI_DIR = _ROOT / "ui"
GEODATA_DIR = _ROOT / "geodata"
