"""The check of a verdict of the symbolic path that no machine vouches for.

It mostly costs less than solving did, but can cost a hundred times as much. So the verdict is told first, as a *claim*,
and the check gets an effort in proportion to the search, unless the user insists on it. A result says how that went.
"""

from collections.abc import Callable

from bounded.base.settings import SETTINGS
from bounded.runtime import effort
from bounded.search.job import Knowledge
from bounded.search.state import Search

_SHARE_OF_SEARCH = 0.4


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
    allowance = search.allowance() or SETTINGS.effort_for_a_check + _SHARE_OF_SEARCH * search.scheduler.spent
    with search.scheduler.alone():
        effort.if_affordable(allowance, check)
