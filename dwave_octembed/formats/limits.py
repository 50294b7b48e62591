"""How much input is read. Each limit is far above any chip, and docs/formats.md states it."""

MAX_BYTES = 16 * 2**20
MAX_LINES = 250_000
MAX_LINE_LENGTH = 1_000_000
MAX_VALUES = 2_000_000
MAX_VARIABLES = 100_000
MAX_QUBITS = 100_000
MAX_COUPLERS = 1_000_000
MAX_JSON_DEPTH = 32
MAX_JSON_CONTAINERS = 500_000


def check_limit(count: int, limit: int, things: str, line: int | None = None) -> None:
    """Refuse a count above its limit. Call this before building what is counted."""
    if count > limit:
        where = f"line {line}: " if line else ""
        raise ValueError(f"{where}{count:,} {things} are over the limit of {limit:,}")
