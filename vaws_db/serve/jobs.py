"""Long work, such as a run. It goes on in the server, so that reloading a page does not lose it."""

import logging
import shutil
import threading
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from typing import Literal

from vaws_db.errors import VawsError
from vaws_db.progress import Progress
from vaws_db.serve import limits

State = Literal["working", "stopping", "finishing", "waiting", "done", "stopped", "failed"]

UNEXPECTED = "Something unexpected went wrong. The terminal that runs `vawsdb serve` has the details."
_SECONDS_TO_STOP = 10  # that the server waits for its jobs when it ends


class Stopped(Exception):
    """Raised inside the work when the user has pressed Stop."""


@dataclass(frozen=True)
class Outcome:
    """What finished work leads to: a page of the app, or a file to download."""

    page: str | None = None
    file: Path | None = None
    warnings: Sequence[str] = ()


class Job(Progress):
    """One piece of work. It is also the work's `progress=`, which is how Stop reaches it."""

    def __init__(self, number: int, title: str, command: str, folder: Path, if_stopped: str | None) -> None:
        self.number = number
        self.title = title
        self.command = command
        self.folder = folder  # for the work's own files
        self.if_stopped = if_stopped  # what a stop leaves behind, in words; None if the work cannot be stopped
        self.state: State = "working"
        self.share_done: float | None = None
        self.message = ""
        self.outcome = Outcome()
        self.is_downloaded = False
        self.ended = threading.Event()
        self._lock = threading.Lock()

    def advance(self, done: int, total: int) -> None:
        with self._lock:
            if self.state == "stopping":
                raise Stopped
            self.share_done = done / total if total else None
            if done < total:
                self.state = "working"
            elif self.state == "working":
                self.state = "finishing"  # the work asks no more, so a Stop could not be honoured and is not offered
            else:
                self.state = "waiting"  # it does ask again while another program holds the database

    def note(self, text: str) -> None:
        self.message = text

    @property
    def can_stop(self) -> bool:
        return self.if_stopped is not None and self.state in ("working", "waiting")

    def stop(self) -> None:
        with self._lock:
            if self.can_stop:
                self.state = "stopping"

    def end(self, state: State, message: str = "") -> None:
        with self._lock:
            self.state = state
            self.message = message
        self.ended.set()


class Jobs:
    """The work that is going on, and that which has ended and has not been dismissed."""

    def __init__(self, scratch: Path, explain: Callable[[VawsError], str]) -> None:
        self._scratch = scratch
        self._explain = explain
        self._jobs: dict[int, Job] = {}
        self._numbers = count(1)
        self._lock = threading.Lock()

    def start(self, title: str, command: str, work: Callable[[Job], Outcome], if_stopped: str | None = None) -> Job:
        """Do `work` on a thread of its own. Earlier downloads are dismissed, so that they do not fill the page."""
        with self._lock:
            for earlier in self.listed():
                if earlier.is_downloaded:
                    self.dismiss(earlier)
            if len(self.unfinished()) >= limits.JOBS_AT_ONCE:
                raise VawsError(f"{limits.JOBS_AT_ONCE} jobs are already going: wait for one, or stop it")
            number = next(self._numbers)
            job = Job(number, title, command, self._scratch / f"job{number}", if_stopped)
            job.folder.mkdir()
            self._jobs[number] = job
        threading.Thread(target=self._do, args=[job, work], daemon=True).start()
        return job

    def _do(self, job: Job, work: Callable[[Job], Outcome]) -> None:
        try:
            job.outcome = work(job)
        except Stopped:
            job.end("stopped", job.if_stopped or "")
        except VawsError as error:
            job.end("failed", self._explain(error))
        except MemoryError:
            job.end("failed", "There is not enough memory for this.")
        except BaseException:  # a job that never ended would keep its progress bar for ever
            logging.getLogger(__name__).exception("%s failed", job.title)
            job.end("failed", UNEXPECTED)
        else:
            job.end("done", "It finished before Stop could take effect." if job.state == "stopping" else "")

    def listed(self) -> list[Job]:
        return list(self._jobs.values())

    def unfinished(self) -> list[Job]:
        return [job for job in self.listed() if not job.ended.is_set()]

    def find(self, number: int) -> Job:
        if (job := self._jobs.get(number)) is None:
            raise VawsError("that job is gone: it was dismissed, or the app was started again")
        return job

    def dismiss(self, job: Job) -> None:
        """Forget a job that has ended, and delete its files."""
        if job.ended.is_set():
            self._jobs.pop(job.number, None)
            shutil.rmtree(job.folder, ignore_errors=True)

    def stop_all(self) -> None:
        """Stop what can be stopped, and give a commit that has begun some time to finish."""
        deadline = time.monotonic() + _SECONDS_TO_STOP
        for job in self.unfinished():
            job.stop()
        for job in self.unfinished():
            job.ended.wait(max(0.0, deadline - time.monotonic()))
