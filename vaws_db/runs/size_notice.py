"""Saying that an export will be large, before it is written."""

from vaws_db.progress import Progress

LARGE_BYTES = 200e6


def note_if_large(progress: Progress, estimated_bytes: float, advice: str) -> None:
    """Tell the user the size of an export that will be large. `advice` is a sentence that says how to write less."""
    if estimated_bytes > LARGE_BYTES:
        size = f"{estimated_bytes / 1e9:.1f} GB" if estimated_bytes >= 1e9 else f"{estimated_bytes / 1e6:.0f} MB"
        progress.note(f"This export will take about {size}. {advice}")
