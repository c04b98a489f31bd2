// No message covers notes: while one shows under the score, the music shrinks to make room.
// It is not set afresh, so every bar stays on its screen.

import { byId } from "../dom.js";

export function keepMessagesOffTheMusic() {
  const score = byId("score", HTMLElement);
  const messages = [byId("warning", HTMLElement), byId("notice", HTMLElement)];
  const observer = new ResizeObserver(() => {
    const { offsetTop: top, offsetHeight: height } = score;
    const tops = messages.map((message) =>
      message.offsetHeight ? message.getBoundingClientRect().top : Infinity,
    );
    const share = (Math.min(...tops) - top) / height;
    score.style.scale = share < 1 ? String(share) : "";
  });
  for (const element of [score, ...messages]) observer.observe(element);
}
