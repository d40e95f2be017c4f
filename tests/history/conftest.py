from stored_history import stock, stocked  # noqa: F401
