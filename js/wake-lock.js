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

// Safari gives its first lock only just after a touch or a key, which a reloaded score has not had.
for (const type of ["pointerup", "keydown"]) {
  const askAgain = async () => {
    const sentinel = await lock;
    if (wanted && (!sentinel || sentinel.released)) stayAwake(true);
  };
  addEventListener(type, askAgain, { capture: true });
}
