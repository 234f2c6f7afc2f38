"""Processes that render PDFs. In a thread of the web server, a long one would slow every page."""

import gc
import subprocess
import sys
from multiprocessing import Pipe
from queue import Empty, LifoQueue

from core.documents import renderer
from core.lanes import Busy

WAIT_SECONDS = 30
LONGEST_RENDER_SECONDS = 300


class RenderingFailed(Exception):
    pass


class _Renderer:
    """Not multiprocessing's own process: that forks a server's threads, or imports its main module again."""

    def __init__(self) -> None:
        self._pipe, theirs = Pipe()
        with theirs:
            command = [sys.executable, "-P", renderer.__file__, str(gc.get_threshold()[0]), str(theirs.fileno())]
            self.process = subprocess.Popen(command, stdin=subprocess.PIPE, pass_fds=[theirs.fileno()])

    def ask(self, *arguments: object) -> bytes | str:
        """The PDF, or what went wrong."""
        try:
            self._pipe.send(arguments)
            if self._pipe.poll(LONGEST_RENDER_SECONDS):
                return self._pipe.recv()
            problem = f"It took over {LONGEST_RENDER_SECONDS} seconds."
        except (EOFError, OSError):
            problem = "The process that was rendering it ended."
        self.end()
        return problem

    def end(self) -> None:
        with self._pipe, self.process:
            self.process.kill()


class Pool:
    """A process starts when it is first needed, and the last one used is the next, so a quiet server has one."""

    def __init__(self, size: int) -> None:
        self._idle: LifoQueue[_Renderer | None] = LifoQueue()
        for _place in range(size):
            self._idle.put(None)

    def render(self, html: str, sheets: tuple[str, ...], archival: bool) -> bytes:
        try:
            taken = self._idle.get(timeout=WAIT_SECONDS)
        except Empty:
            raise Busy("Every renderer is at work.") from None
        try:
            if taken is None or taken.process.poll() is not None:
                taken = _Renderer()
            answer = taken.ask(html, sheets, archival)
        finally:
            self._idle.put(taken)
        if isinstance(answer, str):
            raise RenderingFailed(answer)
        return answer
