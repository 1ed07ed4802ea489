import re
import subprocess
import sys
from pathlib import Path

import pytest

import flyby


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    """Each test has a working folder of its own."""
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture(scope="session")
def ships():
    return flyby.generate("harbour", objects=60, duration="1h")


@pytest.fixture(scope="session")
def harbour(ships, tmp_path_factory):
    """The same samples in an archive, which no test changes."""
    target = f"{tmp_path_factory.mktemp('harbour')}/archive:ships"
    flyby.load(target, ships)
    return target


@pytest.fixture(scope="session")
def command():
    """Runs the command that pip installs."""

    def run(*words, status=0):
        done = subprocess.run([sys.executable, "-m", "flyby", *words], capture_output=True)
        assert done.returncode == status, done.stderr
        return done.stdout if status == 0 else done.stderr.decode()

    return run


@pytest.fixture
def run_examples():
    """Runs a page's blocks of Python in turn, and returns their variables."""

    def run(page, **variables):
        text = (Path(__file__).parents[2] / "docs" / page).read_text()
        for block in re.findall(r"^```python\n(.*?)^```", text, re.DOTALL | re.MULTILINE):
            exec(block, variables)
        return variables

    return run
