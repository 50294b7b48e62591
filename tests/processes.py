"""Run Python in a fresh process."""

import os
import subprocess
import sys
from pathlib import Path

_CHECKOUT = Path(__file__).resolve().parents[1]


def start_python(code, folder=_CHECKOUT, **environment):
    """Start the code in this folder. A variable that is set to None is left out."""
    variables = os.environ | {"PYTHONPATH": _CHECKOUT} | environment
    return subprocess.Popen(
        [sys.executable, "-c", code],
        cwd=folder,
        env={name: str(value) for name, value in variables.items() if value is not None},
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
    )


def finish(process):
    """Wait for the process to succeed, and return its output and its error output."""
    with process:
        try:
            output, errors = process.communicate(timeout=300)
        finally:
            process.kill()
    assert process.returncode == 0, errors
    return output, errors


def run_python(code, folder=_CHECKOUT, **environment):
    return finish(start_python(code, folder, **environment))
