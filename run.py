"""Run pwgc from a checkout with nothing but Python. The first run installs what it needs into .venv.

python run.py            open the app
python run.py test       run the tests; further arguments go to pytest
python run.py infer ...  any other arguments go to the pwgc command
"""

import hashlib
import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def install(extra: str) -> None:
    """Install the project, unless this pyproject.toml was already installed from this folder."""
    stamp = ENVIRONMENT / f"installed{extra}"
    wanted = hashlib.sha256(bytes(ROOT) + (ROOT / "pyproject.toml").read_bytes()).hexdigest()
    if stamp.is_file() and stamp.read_text() == wanted:
        return
    print(f"Installing into {ENVIRONMENT}. This needs the internet and a minute or two, once.", file=sys.stderr)
    if subprocess.call([sys.executable, "-m", "venv", str(ENVIRONMENT)], stdout=sys.stderr):
        sys.exit("Could not create .venv. On Debian or Ubuntu, install the package python3-venv and run this again.")
    if subprocess.call([str(PYTHON), "-m", "pip", "install", "-q", "-e", f".{extra}"], cwd=ROOT, stdout=sys.stderr):
        sys.exit("The installation failed; pip says why above. Check the connection, or delete .venv, and try again.")
    stamp.write_text(wanted)


def main(arguments: list[str]) -> None:
    if sys.version_info < (3, 11):  # noqa: UP036  # this script is what an older Python meets first
        sys.exit(f"pwgc needs Python 3.11 or later, and this is {sys.version.split()[0]}. Install a newer Python.")
    if arguments[:1] == ["test"]:
        install("[test]")
        os.chdir(ROOT)
        call = [str(PYTHON), "-m", "pytest", "--numprocesses=2", "--dist=worksteal", *arguments[1:]]
    else:
        install("")
        call = [str(PYTHON), "-m", "pwgc_core.cli", *arguments]
    if os.name == "posix":  # becoming the program lets signals reach it
        os.execv(call[0], call)
    sys.exit(subprocess.call(call))


if __name__ == "__main__":
    main(sys.argv[1:])
