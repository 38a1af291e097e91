"""A default that a function can tell from the same value given."""


class Unstated(str):
    """It reads as the plain text in a signature, and gives way to a preset or to the instance's own value."""
