# SPDX-License-Identifier: GPL-2.0-only
"""Starting several DMDs on one tick."""

import contextlib
from collections.abc import Iterator
from errno import EXDEV

from ._dmd import DMD
from ._errors import Error, Fault, error_for
from ._handle import Handle


def name_fault(fault: Fault, handles: list[Handle]) -> None:
    """libdmd tells of the first head that has one. close() need not tell of it again."""
    for handle in handles:
        if (name := handle.call("dmd_get_status")["fault"]) != "none":
            fault.name, handle.fault_told = name, True
            return


@contextlib.contextmanager
def together(*dmds: DMD) -> Iterator[None]:
    """In this block, play() and show() only get ready. At its end, all begin on the same tick.

    The DMDs are those of one serializer, each opened with shared=True, and each needs one such
    call. If anything fails, none of them begins, and all are left dark.
    """
    if not dmds or not all(isinstance(it, DMD) for it in dmds):
        raise TypeError("together() takes the DMDs themselves, as in together(left, right)")
    handles = [it._handle for it in dmds]
    if len({getattr(it.library, "link", None) for it in handles}) > 1:
        raise error_for(EXDEV, "the DMDs are on different computers, or were reached by different "
                               "names of one; only those of one link can start together")
    try:
        for handle in handles:
            handle.cueing = True
        yield
        with contextlib.ExitStack() as locks:
            # In one order, whatever another thread has asked for
            for handle in sorted(handles, key=id):
                locks.enter_context(handle.lock)
            handles[0].library.start_together([it.reference for it in handles])
    except BaseException as error:
        if isinstance(error, Fault):
            name_fault(error, handles)
        for handle in handles:
            with contextlib.suppress(Error, Warning):
                handle.replace("dmd_stop")
        raise
    finally:
        for handle in handles:
            handle.cueing = False
