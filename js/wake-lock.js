// Keeps the screen on while there is music on the stand.

let wanted = false;
/** @type {Promise<WakeLockSentinel | undefined> | undefined} */
let lock;

/** @param {boolean} awake */
export function stayAwake(awake) {
  wanted = awake;
  void lock?.then((sentinel) => sentinel?.release());
  // A battery saver may refuse. The screen then dims as usual, which is the user's own choice.
  const allowed = awake && !document.hidden;
  lock = allowed ? navigator.wakeLock?.request("screen").catch(() => undefined) : undefined;
}

// The browser drops the lock whenever the page is hidden.
document.addEventListener("visibilitychange", () => stayAwake(wanted));
