"""Processes that render PDFs. In a thread of the web server, a long one would slow every page."""

import subprocess
import sys
from multiprocessing import Pipe

from core.documents import renderer
from core.lanes import Lane

PATIENCE_SECONDS = 15
LONGEST_RENDER_SECONDS = 300


class RenderingFailed(Exception):
    pass


class _Renderer:
    """Not multiprocessing's own process: that forks a server's threads, or imports its main module again."""

    def __init__(self) -> None:
        self._pipe, theirs = Pipe()
        with theirs:
            command = [sys.executable, "-P", renderer.__file__, str(theirs.fileno())]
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
        self._lane = Lane(size, PATIENCE_SECONDS)
        self._idle: list[_Renderer | None] = [None] * size

    def render(self, html: str, sheets: tuple[str, ...], archival: bool) -> bytes:
        with self._lane:
            taken = self._idle.pop()
            try:
                if taken is None or taken.process.poll() is not None:
                    taken = _Renderer()
                answer = taken.ask(html, sheets, archival)
            finally:
                self._idle.append(taken)
        if isinstance(answer, str):
            raise RenderingFailed(answer)
        return answer
