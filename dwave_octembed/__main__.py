"""``python -m dwave_octembed`` is the ``octembed`` command."""

from dwave_octembed.cli import main

if __name__ == "__main__":
    main(prog_name="octembed")
