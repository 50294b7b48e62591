"""The package's one exception."""


class ConstraintError(ValueError, RuntimeError):
    """The chain arguments contradict each other, the problem or the target.

    minorminer raises ValueError for some such mistakes and RuntimeError for others. This is both,
    so that existing handlers catch it.

    Example:
        >>> from dwave_octembed import find_embedding
        >>> try:
        ...     find_embedding([("a", "b")], [(0, 1)], fixed_chains={"a": [0], "b": [0]})
        ... except ConstraintError as error:
        ...     print(error)
        fixed_chains gives qubit 0 to both variable 'a' and variable 'b'
    """
