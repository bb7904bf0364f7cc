"""Run pwgc from a checkout with nothing but Python. The first run installs what it needs into .venv.

python run.py            open the app
python run.py test       run the tests; further arguments go to pytest
python run.py infer ...  any other arguments go to the pwgc command
"""

import hashlib
import os
import platform
import re
import shutil
import subprocess
import sys
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
PIP = (str(PYTHON), "-m", "pip", "--disable-pip-version-check")
# The tested versions, and never from source, which would need a compiler.
TESTED = ("--constraint", "constraints.txt", "--only-binary=:all:")
FAILURE = """The installation failed; pip says why above. Check the connection, or delete .venv, and try again.
If pip finds no version of a library, that library is not built for this system. pwgc needs a 64-bit Python on
macOS 13 or later, on Linux with glibc 2.28 or later, or on Windows, where ARM computers need the x64 Python."""


def install(extra: str) -> None:
    """Install the project, unless these same requirements were already installed from this folder."""
    stamp = ENVIRONMENT / f"installed{extra}"
    requirements = b"".join((ROOT / name).read_bytes() for name in ("pyproject.toml", "constraints.txt"))
    wanted = hashlib.sha256(bytes(ROOT) + requirements).hexdigest()
    if stamp.is_file() and stamp.read_text() == wanted:
        return
    start = time.monotonic()
    say(f"Installing into {ENVIRONMENT}. This needs the internet, once.")
    if not (with_uv(f".{extra}") or with_pip(f".{extra}")):
        sys.exit(FAILURE)
    stamp.write_text(wanted)
    say(f"Installed in {time.monotonic() - start:.0f} s. Starting…")


def with_uv(project: str) -> bool:
    """uv takes seconds where pip takes minutes. Use the one on the PATH, or else get one into the environment."""
    uv = shutil.which("uv") or shutil.which("uv", path=PYTHON.parent)
    if not uv:
        make_environment()
        say("Fetching uv, a fast installer…")
        if not succeeds(*PIP, "install", "--quiet", "--only-binary=:all:", "--retries=1", "uv"):
            return False
        uv = str(PYTHON.with_name("uv"))
    elif not PYTHON.is_file():
        succeeds(uv, "venv", "--quiet", "--allow-existing", "--python", sys.executable, str(ENVIRONMENT))
    say("Fetching the libraries…")
    share_pip_settings()
    # uv leaves compiling to the first import, whose work would then be thrown away each time.
    flags = ["--compile-bytecode"] if sys.dont_write_bytecode else []
    return succeeds(uv, "pip", "install", "--python", str(PYTHON), *flags, *TESTED, "--editable", project)


def with_pip(project: str) -> bool:
    say("uv could not do it, so pip takes over. It needs a minute or two…")
    make_environment()
    return succeeds(*PIP, "install", *TESTED, "--editable", project)


def share_pip_settings() -> None:
    """uv does not read pip's settings, which in an institute may name the only index within reach."""
    python = PYTHON if shutil.which("pip", path=PYTHON.parent) else sys.executable
    listed = subprocess.run([python, "-m", "pip", "config", "list"], capture_output=True, text=True).stdout
    for setting, variable in (("index-url", "UV_INDEX_URL"), ("cert", "SSL_CERT_FILE")):
        if found := re.search(rf"^(?::env:|global|install)\.{setting}='(.*)'", listed, re.MULTILINE):
            os.environ.setdefault(variable, found[1])


def make_environment() -> None:
    """With pip in it."""
    if not shutil.which("pip", path=PYTHON.parent):
        say("Making the environment…")
        if not succeeds(sys.executable, "-m", "venv", str(ENVIRONMENT)):
            sys.exit("Could not create .venv. On Debian or Ubuntu, install the package python3-venv and try again.")


def succeeds(*call: str) -> bool:
    """Its output goes to stderr, since stdout may be a table on its way to a file."""
    try:
        return subprocess.call(call, cwd=ROOT, stdout=sys.stderr) == 0
    except OSError:
        return False


def say(words: str) -> None:
    print(words, file=sys.stderr, flush=True)


def require_suitable_python() -> None:
    """The libraries in constraints.txt have wheels for these versions only."""
    is_intel_mac = (sys.platform, platform.machine()) == ("darwin", "x86_64")
    newest, where = (13, " on an Intel Mac") if is_intel_mac else (14, "")
    if not (3, 11) <= sys.version_info[:2] <= (3, newest):
        command = f"py -3.{newest}" if os.name == "nt" else f"python3.{newest}"
        sys.exit(
            f"The libraries that pwgc needs are built for Python 3.11 to 3.{newest}{where}, and this is "
            f"{platform.python_version()}. Install Python 3.{newest} from python.org, and run: {command} run.py"
        )


def main(arguments: list[str]) -> None:
    require_suitable_python()
    if arguments[:1] == ["test"]:
        install("[test]")
        os.chdir(ROOT)
        call = [str(PYTHON), "-m", "pytest", "--numprocesses=2", "--dist=worksteal", *arguments[1:]]
    else:
        install("")
        call = [str(PYTHON), "-P", "-m", "pwgc_core.cli", *arguments]
    if os.name == "posix":  # becoming the program lets signals reach it
        os.execv(call[0], call)
    sys.exit(subprocess.call(call))


if __name__ == "__main__":
    main(sys.argv[1:])
