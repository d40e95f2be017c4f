from stored_exports import copied, hostile_h5, large_h5, results_h5, stored, unreproduced  # noqa: F401
