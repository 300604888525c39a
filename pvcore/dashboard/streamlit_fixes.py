"""Two races in Streamlit that no public setting cures. They are why its version has an upper limit."""

from functools import cache

from streamlit.runtime import forward_msg_queue
from streamlit.runtime.scriptrunner_utils.script_requests import RerunData, ScriptRequests


@cache
def fix_streamlit() -> None:
    _keep_answers()
    _drop_stale_polls()


def _keep_answers() -> None:
    """Streamlit empties its outbox as a run begins, and an upload or download whose answer was there is lost."""
    answers = {"file_urls_response", "backend_operation_response"}
    vars(forward_msg_queue)["_LIFECYCLE_MSG_TYPES"] = {*forward_msg_queue._LIFECYCLE_MSG_TYPES, *answers}


def _drop_stale_polls() -> None:
    """A fragment's request that was sent as its page was left would undo the change of page, or blank the next."""
    request_rerun = ScriptRequests.request_rerun

    def unless_stale(self: ScriptRequests, new_data: RerunData) -> bool:
        is_stale = self._rerun_data.page_script_hash not in ("", new_data.page_script_hash)
        return bool(new_data.fragment_id and is_stale) or request_rerun(self, new_data)

    ScriptRequests.request_rerun = unless_stale  # type: ignore[method-assign]
