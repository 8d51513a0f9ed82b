"""Waits for a condition without a fixed sleep."""
import time


def eventually(check, timeout=30, interval=0.02):
    """Calls `check` until it returns something true, and returns that.

    A failed assertion or connection counts as "not yet". One that only asserts must end in `return True`.
    """
    deadline = time.monotonic() + timeout
    while True:
        try:
            result = check()
            if result:
                return result
            problem = AssertionError(f"{check.__name__} still gives {result!r} after {timeout} s")
        except (AssertionError, ConnectionError) as error:
            problem = error
        if time.monotonic() > deadline:
            raise problem
        time.sleep(interval)
