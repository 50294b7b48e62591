"""Labels and messages as text that is safe to show."""


def printable(value: object) -> str:
    r"""Return a value as one line in which control and invisible characters are spelled out.

    Example:
        >>> print(printable("caf\u00e9\x1b[2J"))
        café\x1b[2J
    """
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in str(value))


def counted(count: int, noun: str) -> str:
    """Return a count with its noun, as in ``1 qubit`` or ``1,200 qubits``."""
    return f"{count:,} {noun}{'s' * (count != 1)}"
