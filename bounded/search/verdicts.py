"""The check of a verdict of the symbolic path that no machine vouches for.

It mostly costs less than solving did, but can cost a hundred times as much. So the verdict is told first, as a *claim*,
and the check gets a bounded effort, unless the user insists on it. A result says how that went.
"""

from collections.abc import Callable

from bounded.base.settings import SETTINGS
from bounded.runtime import effort
from bounded.search.job import Knowledge
from bounded.search.state import Search

_LEAST_EFFORT = 300_000


def check_claim(search: Search, news: Knowledge, confirm: Callable[[], object]) -> None:
    """`news` has the claim, and what goes with it. The caller then tells that it `exists`, or does not."""

    def check() -> None:
        confirm()
        search.tell(Knowledge(is_confirmed=True))

    if search.is_auxiliary:
        return
    if search.method.must_check or search.method.certify:
        check()
        return
    search.tell(news)
    allowance = search.allowance() or min(_LEAST_EFFORT + search.scheduler.spent / 2, SETTINGS.effort_for_a_check)
    with search.scheduler.alone():
        effort.if_affordable(allowance, check)
