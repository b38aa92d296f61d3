"""Tie the life of a child process to that of its parent."""

import signal
import sys

PR_SET_PDEATHSIG = 1


def die_with_parent() -> None:
    """Have Linux kill this process when its parent ends, even inside a long FLINT call. Elsewhere, do nothing.

    The parent is the *thread* that forked, so that thread must stay for as long as it needs the child.
    """
    if sys.platform == "linux":
        import ctypes

        ctypes.CDLL(None).prctl(PR_SET_PDEATHSIG, int(signal.SIGKILL))
