"""One thread that does every job in turn, so that the page stays alive meanwhile."""

import asyncio
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from runcard.models.runtime.progress import Listener, Progress

Answer = TypeVar("Answer")


class GaveWay(Exception):
    """A job was dropped, since something more urgent came."""


class Worker:
    def __init__(self) -> None:
        self._thread = ThreadPoolExecutor(1)
        self._urgent = 0
        self._is_closing = False

    async def run(
        self, job: Callable[[Listener], Answer], progress: Listener | None = None
    ) -> Answer:
        self._urgent += 1
        try:
            return await self._submit(job, progress)
        finally:
            self._urgent -= 1

    async def run_when_idle(self, job: Callable[[Listener], Answer]) -> Answer:
        """Run a job that gives way, by raising GaveWay, as soon as any other is asked for."""

        def give_way(_: Progress) -> None:
            if self._urgent:
                raise GaveWay

        return await self._submit(job, give_way)

    async def _submit(self, job: Callable[[Listener], Answer], progress: Listener | None) -> Answer:
        def listen(latest: Progress) -> None:
            if self._is_closing:
                raise GaveWay
            if progress:
                progress(latest)

        return await asyncio.wrap_future(self._thread.submit(job, listen))

    def close(self) -> None:
        self._is_closing = True
        self._thread.shutdown(wait=False, cancel_futures=True)
