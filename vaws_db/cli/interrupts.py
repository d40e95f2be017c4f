"""Making Ctrl-C end a command tidily, wherever it lands."""

import _thread
import signal
import sys
import threading
from traceback import walk_stack
from types import FrameType


def _try_again_soon() -> None:
    """Repeat the interrupt a moment later, when the main thread may be at a safer place."""
    timer = threading.Timer(0.02, _thread.interrupt_main, [signal.SIGTERM])
    timer.daemon = True
    timer.start()


def _interrupt(number: int, frame: FrameType | None) -> None:
    # A compiled library that is interrupted as it loads can crash the process.
    if any(caller.f_code.co_filename.startswith("<frozen importlib") for caller, _ in walk_stack(frame)):
        _try_again_soon()
    else:
        raise KeyboardInterrupt


def _unraisable(lost: "sys.UnraisableHookArgs") -> None:
    # Python drops an exception that is raised in a finaliser, and h5py runs many of those.
    if lost.exc_type is KeyboardInterrupt:
        _try_again_soon()
    else:
        sys.__unraisablehook__(lost)


def handle_interrupts() -> None:
    """SIGTERM tidies up as Ctrl-C does. A Ctrl-C that the parent process has switched off stays off."""
    signal.signal(signal.SIGTERM, _interrupt)
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, _interrupt)
    sys.unraisablehook = _unraisable
