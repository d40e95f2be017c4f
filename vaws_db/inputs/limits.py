"""The sizes past which any input is refused. All are far above real use."""

FILE_BYTES = 50_000_000
NAME_LENGTH = 200
MAGNITUDE = 1e15  # of any number, so that no product of inputs overflows
