// Tells the server whose workspace this tab shows. The token is in the browser's storage, and never in the address.

const random = () => Array.from(crypto.getRandomValues(new Uint8Array(16)), (byte) => byte.toString(16).padStart(2, "0")).join("");

// A browser that forbids storage gets a workspace that lasts until the next reload.
function storage(name) {
  try {
    return globalThis[name] ?? {};
  } catch {
    return {};
  }
}

function arrive() {
  const [browser, tab] = [storage("localStorage"), storage("sessionStorage")];
  const visit = { browser, token: (browser.pvcoreToken ??= random()), tab: tab.pvcoreTab ?? random() };
  // The tab's name is stored only while the page is away, since a duplicated tab gets a copy of the storage.
  delete tab.pvcoreTab;
  addEventListener("pagehide", () => (tab.pvcoreTab = visit.tab));
  addEventListener("pageshow", () => delete tab.pvcoreTab);
  return visit;
}

// After a lost connection the server may have a new session, which would swallow the next click to ask who is there.
function greetOnReturn(visit) {
  const [app, state] = [document.querySelector("[data-testid=stApp]"), "data-test-connection-state"];
  new MutationObserver(() => app.getAttribute(state) === "CONNECTED" && visit.greet()).observe(app, { attributeFilter: [state] });
  return visit;
}

export default function ({ data, setTriggerValue }) {
  const visit = (globalThis.pvcoreVisit ??= greetOnReturn(arrive()));
  visit.greet = () => setTriggerValue("hello", { token: visit.token, tab: visit.tab, held: visit.held || (visit.browser.pvcoreHeld ?? "") });
  if (data.ask) visit.greet();
  if ("held" in data) visit.held = visit.browser.pvcoreHeld = data.held;
  if (data.reload) location.replace(location.pathname);
}
