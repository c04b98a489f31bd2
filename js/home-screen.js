// Safari erases a site's storage after seven days of use without a visit, unless the site is on the
// Home Screen. So the library screen asks for that, wherever Safari's engine is.

import { byId, onTap } from "./dom.js";

const DISMISSED = "turnleaf.home-screen-dismissed";

export function suggestHomeScreen() {
  const { userAgent, maxTouchPoints } = navigator;
  // Every browser on an iPad is Safari underneath, and most say that they are on a Mac.
  const isSafari = /iPad|iPhone|Macintosh/.test(userAgent) && !/(Chrome|Firefox)\//.test(userAgent);
  const isInstalled =
    Reflect.get(navigator, "standalone") || matchMedia("(display-mode: standalone)").matches;
  if (!isSafari || isInstalled || wasDismissed()) return;
  const prompt = byId("home-screen", HTMLElement);
  const isMac = userAgent.includes("Macintosh") && !maxTouchPoints;
  byId(isMac ? "home-screen-ipad" : "home-screen-mac", HTMLElement).hidden = true;
  // WebKit bug 254545: an installed app was given no wake lock.
  const version = Number(userAgent.match(/Version\/(\d+\.\d+)/)?.[1]);
  byId("home-screen-dims", HTMLElement).hidden = isMac || !(version < 18.4);
  prompt.hidden = false;
  onTap("home-screen-dismiss", () => {
    prompt.hidden = true;
    try {
      localStorage.setItem(DISMISSED, "yes");
    } catch {} // with storage blocked, it shows again next time
  });
}

function wasDismissed() {
  try {
    return localStorage.getItem(DISMISSED) !== null;
  } catch {
    return false;
  }
}
