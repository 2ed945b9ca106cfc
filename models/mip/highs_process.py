"""Running HiGHS on a matrix, so that it can be stopped at any moment.

HiGHS heeds no interrupt while it presolves, or solves a MIP's first LP, and on a large model that
takes minutes. So a large model is solved in a process of its own, which can be killed. That process
runs this file, and needs nothing else of Runcard's.
"""

import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable, Mapping
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import IO, Any

import highspy
import numpy as np

# A smaller model reaches HiGHS's next callback in about the time that a process takes to start.
MOST_ENTRIES_IN_PROCESS = 30_000

# "bound" with a number, "solution" with each column's value, "status" with the name of HiGHS's
# last one, or "tick" with nothing. A listener answers whether to go on.
Tell = Callable[[str, Any], bool]
# The fields of a HighsLp, with start_, index_ and value_ for its rows.
Matrix = Mapping[str, Any]


def run_highs(matrix: Matrix, options: Mapping[str, Any], tell: Tell) -> None:
    small = len(matrix["value_"]) <= MOST_ENTRIES_IN_PROCESS
    (_run_here if small else _run_apart)(matrix, options, tell)


def _run_here(matrix: Matrix, options: Mapping[str, Any], tell: Tell) -> None:
    """Each run has a new instance, because an instance never forgets that it was interrupted."""
    highs = highspy.Highs()
    for option, value in {"output_flag": False, **options}.items():
        if highs.setOptionValue(option, value) != highspy.HighsStatus.kOk:
            raise RuntimeError(f"HiGHS refused the option {option} = {value}.")
    if highs.passModel(_as_lp(matrix)) == highspy.HighsStatus.kError:
        tell("status", "kModelError")
        return
    raised: list[BaseException] = []

    def pass_on(kind: str, value: Any) -> bool:
        """An exception must not cross HiGHS's own code."""
        try:
            return not raised and tell(kind, value)
        except BaseException as error:
            raised.append(error)
            return False

    highs.cbMipInterrupt.subscribe(
        lambda event: event.interrupt(not pass_on("bound", event.data_out.mip_dual_bound))
    )
    highs.cbMipSolution.subscribe(
        lambda event: pass_on("solution", np.array(event.data_out.mip_solution))
    )
    highs.run()
    if raised:
        raise raised[0]
    status, info = highs.getModelStatus().name, highs.getInfo()
    if info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible:
        tell("solution", np.array(highs.getSolution().col_value))
    if matrix["integrality_"].any() and status in ("kOptimal", "kInterrupt", "kTimeLimit"):
        tell("bound", info.mip_dual_bound)
    elif status == "kOptimal":
        tell("bound", info.objective_function_value)
    tell("status", status)


def _as_lp(matrix: Matrix) -> Any:
    lp, kinds = highspy.HighsLp(), highspy.HighsVarType
    lp.num_col_, lp.num_row_ = len(matrix["col_cost_"]), len(matrix["row_lower_"])
    lp.a_matrix_.format_ = highspy.MatrixFormat.kRowwise
    for name, values in matrix.items():
        if name == "integrality_":
            lp.integrality_ = [kinds.kInteger if whole else kinds.kContinuous for whole in values]
        else:
            setattr(lp.a_matrix_ if name in ("start_", "index_", "value_") else lp, name, values)
    return lp


def _run_apart(matrix: Matrix, options: Mapping[str, Any], tell: Tell) -> None:
    messages: SimpleQueue[tuple[str, Any]] = SimpleQueue()
    with subprocess.Popen(
        [sys.executable, "-P", __file__],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        start_new_session=True,  # Ctrl-C is for this process to act on.
    ) as child:
        assert child.stdin
        assert child.stdout
        reader = threading.Thread(target=_read_messages, args=(child.stdout, messages))
        reader.start()
        try:
            with suppress(OSError):  # If the process has died, the reader says so.
                _send(child.stdin, (dict(matrix), dict(options)))
            while True:
                try:
                    kind, value = messages.get(timeout=0.1)
                except Empty:
                    kind, value = "tick", None
                if not tell(kind, value) or kind == "status":
                    return
        finally:
            child.kill()
            reader.join()
            with suppress(OSError):
                child.stdin.close()


def _read_messages(stream: IO[bytes], messages: SimpleQueue[tuple[str, Any]]) -> None:
    with suppress(EOFError, pickle.UnpicklingError):
        while True:
            messages.put(pickle.load(stream))
    messages.put(("status", "kProcessEnded"))


def _send(stream: IO[bytes], message: object) -> bool:
    pickle.dump(message, stream)
    stream.flush()
    return True


def _serve() -> None:
    matrix, options = pickle.load(sys.stdin.buffer)
    out = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # Whatever HiGHS prints must stay out of the messages.

    def end_with_the_parent() -> None:
        os.read(0, 1)
        os._exit(0)

    threading.Thread(target=end_with_the_parent, daemon=True).start()
    _run_here(matrix, options, lambda *message: _send(out, message))


if __name__ == "__main__":
    _serve()
