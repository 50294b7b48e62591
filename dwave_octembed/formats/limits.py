"""How much input is read. Each limit is far above any chip, and docs/formats.md states it."""

MAX_BYTES = 16 * 2**20
MAX_LINES = 250_000
MAX_LINE_LENGTH = 1_000_000
MAX_VALUES = 2_000_000
MAX_VARIABLES = 100_000
MAX_QUBITS = 100_000
MAX_COUPLERS = 1_000_000
MAX_WORDS = 1_000_000  # in Python literals, GML and LP, which are slow to parse
MAX_LITERAL_LENGTH = 8 * 2**20
MAX_STREAMS = 10_000
MAX_MEMBERS = 50_000
MAX_ARRAYS = 100
MAX_JSON_DEPTH = 32
MAX_JSON_CONTAINERS = 500_000


def check_limit(count: int, limit: int, things: str, line: int | None = None) -> None:
    """Refuse a count above its limit. Call this before building what is counted."""
    if count > limit:
        where = f"line {line}: " if line else ""
        raise ValueError(f"{where}{count:,} {things} are over the limit of {limit:,}")


def check_words(text: str, signs: str, most: int = MAX_VALUES) -> None:
    """Refuse a text with too many words, where each of the signs is a word too."""
    words = len(text.split(None, most)) + sum(map(text.count, signs))
    if words > most:
        raise ValueError(f"the words and signs are over the limit of {most:,}")
