from stored_retrofits import _stocked_file, own, stocked  # noqa: F401
