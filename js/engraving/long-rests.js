// Draws as a multi-bar rest one bar that stands for several, which Python marks `rests="4"`.
// Verovio passes over as many bars as the sign says, so it is given empty ones to pass over.

const LONG_REST = /(<measure [^>]*\brests="(\d{1,3})"[^>]*(?<!\/)>)(.*?)<\/measure>/gs;
const MUSIC = /<(note|backup|forward)[ >].*?<\/\1>/gs;

/** @param {string} musicxml */
export function spellOutRests(musicxml) {
  const lowerParts = musicxml.indexOf("</part>");
  return musicxml.replace(LONG_REST, (_, start, count, content, at) => {
    const sign = `<attributes><measure-style><multiple-rest>${count}</multiple-rest></measure-style></attributes>`;
    const signs = content.replace(MUSIC, "");
    // It reads a bar only up to the sign. Below the top part, it draws a rest for all that it reads.
    const bar = at < lowerParts ? signs + sign : sign + signs;
    return `${start}${bar}</measure>${"<measure/>".repeat(count - 1)}`;
  });
}
