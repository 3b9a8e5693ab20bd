def take_exception() -> BaseException | None:
    """What a callback raised on this thread, if anything did since the last call."""


def own(address: int, free_function: int) -> object:
    """An object that passes `address` to the C function once nothing refers to it."""
