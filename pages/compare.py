"""Compare algorithms over repeated runs, sweep an option, reproduce a paper's table, or check its claims."""

from pvcore.dashboard.compare.check import check
from pvcore.dashboard.compare.reproduce import reproduce
from pvcore.dashboard.compare.result import compare
from pvcore.dashboard.compare.session import choose_task
from pvcore.dashboard.frame import open_page

open_page("Compare")
task = choose_task()
if task.name == "reproduce":
    reproduce(task)
elif task.name == "check":
    check(task)
else:
    compare(task)
