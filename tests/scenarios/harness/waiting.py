"""Waits for a condition without a fixed sleep."""
import datetime
import time

# For a limit that a test waits out, and that must not pass just because a busy machine stalls a process.
PAST_A_STALL = "4s"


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


def today(hours_east=0):
    """The date in a zone. In a day's last minute it waits for the next, so that a test has one day."""
    def lasting_date():
        now = datetime.datetime.now(datetime.timezone(datetime.timedelta(hours=hours_east)))
        return (now.hour, now.minute) != (23, 59) and now.date()

    return eventually(lasting_date, timeout=90, interval=0.5)
