"""Waiting for long native work, so that Ctrl-C is answered at once."""

from collections.abc import Callable
from concurrent.futures import Future, wait
from threading import Thread
from typing import TypeVar

T = TypeVar("T")


def interruptibly(work: Callable[[], T]) -> T:
    """Gives the result of `work`. If the wait is interrupted, the work goes on unseen until it ends."""
    result: Future[T] = Future()

    def run() -> None:
        try:
            result.set_result(work())
        except BaseException as error:
            result.set_exception(error)

    thread = Thread(target=run, name="rmi-opt")
    thread.start()
    # On Windows, a signal does not end a wait.
    while wait([result], timeout=0.1).not_done:
        pass
    thread.join()
    return result.result()
