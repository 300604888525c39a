"""What a visitor does on any page."""

from urllib.parse import urljoin, urlsplit

from playwright.sync_api import expect
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg

from tests.servers import wait_until

PAINTED = (
    "() => new Promise(done => setTimeout(() => requestAnimationFrame(() => requestAnimationFrame(done))))"
)
# An expander unfolds for half a second, and again for each part of it that is loaded late.
STILL = """() => !document.querySelector("[data-testid=stSkeleton], details[style*=overflow]")"""
KEEP_SOCKETS = """
window.sockets = [];
window.WebSocket = class extends WebSocket { constructor(...given) { super(...given); sockets.push(this); } };
"""


class Traffic:
    """The ``hosts`` that a page has asked for anything, and whether the server ``owes`` it a run of the script.

    The page itself says "running" only once the server has answered, which on a busy machine can take any time.
    """

    def __init__(self, page):
        self.hosts, self.owes, self._begun, self._page = set(), True, False, ""
        page.context.on("request", lambda request: self._ask(request.url))
        page.on("websocket", self._listen)

    def _ask(self, url):
        self.hosts |= {urlsplit(url.removeprefix("blob:")).netloc} - {""}

    def _listen(self, socket):
        self._ask(socket.url)
        socket.on("framesent", self._sent)
        socket.on("framereceived", self._received)

    def _sent(self, frame):
        message = BackMsg.FromString(frame)
        # The server drops a fragment's request from a page that it has left.
        is_stale = message.rerun_script.fragment_id and message.rerun_script.page_script_hash != self._page
        if message.HasField("rerun_script") and not is_stale:
            self.owes, self._begun = True, False

    def _received(self, frame):
        message = ForwardMsg.FromString(frame)
        self._begun |= message.HasField("new_session")
        self._page = message.navigation.page_script_hash or self._page
        if (
            message.HasField("script_finished")
            and message.script_finished != ForwardMsg.FINISHED_EARLY_FOR_RERUN
        ):
            self.owes &= not self._begun


def settle(page):
    """Wait until the page shows the server's answer to all that was done on it."""

    def answered():
        page.evaluate(PAINTED)
        return not page.traffic.owes

    expect(page.locator(".st-key-workspace-menu")).to_be_attached()  # the first run only asks who is there
    wait_until(answered, every=0.02)
    page.evaluate(PAINTED)
    expect(page.get_by_test_id("stApp")).to_have_attribute("data-test-script-state", "notRunning")
    expect(page.locator("[data-stale=true]")).to_have_count(0)


def choose(page, label, option):
    box = page.get_by_role("combobox", name=label)
    # A list closes when anything around it scrolls, and hears of a scroll only at the next frame.
    expect(box).to_be_visible()
    settle(page)
    page.wait_for_function(STILL)
    box.evaluate("box => box.scrollIntoView({block: 'center', behavior: 'instant'})")
    page.evaluate(PAINTED)
    box.click()
    page.get_by_role("option", name=option, exact=True).click()
    settle(page)


def click_at(page, x, y):
    """A grid takes a click only where it has already seen the mouse."""
    page.mouse.move(x - 1, y)
    page.mouse.move(x, y)
    page.evaluate(PAINTED)
    page.mouse.click(x, y, delay=50)


def download(page, label):
    """The file of that ``label`` in the page's first download menu."""
    settle(page)
    page.get_by_role("button", name="Download", exact=True).first.click()
    with page.expect_download() as started:
        page.get_by_test_id("stPopoverBody").get_by_role("button", name=label, exact=True).click()
    page.keyboard.press("Escape")
    expect(page.get_by_test_id("stPopoverBody")).to_be_hidden()
    return started.value.path().read_bytes()


def upload(page, *paths):
    """Drop files on the page's first place for them, and wait until they have arrived."""
    page.locator("input[type=file]").first.set_input_files(paths)
    expect(page.locator("[data-testid=stFileChipIconSpinner]")).to_have_count(0)
    expect(page.get_by_role("button", name="Files (")).to_be_attached()
    settle(page)


def fill(page, label, text):
    field = page.get_by_label(label, exact=True)
    field.fill(text)
    field.press("Enter")
    settle(page)


def reload(page):
    page.traffic.owes = True
    page.reload()
    settle(page)


def new_tab(page, path="/"):
    """Another tab of the same browser."""
    tab = page.context.new_page()
    tab.traffic = Traffic(tab)
    tab.goto(urljoin(page.url, path))
    settle(tab)
    return tab
