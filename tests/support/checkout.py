"""A copy of the checkout's scripts and models that runs on this environment."""

import shutil
import sys
from pathlib import Path

ROOT = Path(__file__).parent.parent.parent


def scratch_checkout(folder):
    """Fill `folder`, and return it. The scripts there install nothing."""
    shutil.copytree(ROOT / "models", folder / "models")
    shutil.copytree(ROOT / "scripts", folder / "scripts")
    environment = f'root="{folder}"\nvenv="{sys.prefix}"\nprepare() {{ :; }}\n'
    (folder / "scripts" / "environment.sh").write_text(environment)
    return folder
