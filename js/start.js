// Starts the app, unless the browser is too old to run it. This file alone is a classic script in
// ES5, so that any browser can parse it. js/support.js checks what the app can partly do without.
// biome-ignore-all lint/complexity/useArrowFunction: ES5 has none

(function () {
  var TOO_OLD =
    "This browser is too old for Turnleaf: update it to at least Chrome 111, Safari 16.4 (iPadOS 16.4) or Firefox 121.";
  var NOT_LOADED = "Turnleaf could not be loaded: check your connection and reload the page.";

  /** The last things to arrive of those that are used. docs/architecture.md has their versions. */
  function isRecentEnough() {
    try {
      return [
        Array.prototype.findLast,
        Array.prototype.findLastIndex,
        Array.prototype.toSorted,
        Array.prototype.toSpliced,
        Object.hasOwn,
        window.structuredClone,
        window.DecompressionStream,
        window.HTMLDialogElement,
        window.Worker,
        "inert" in document.body,
        CSS.supports("selector(:has(a))"),
        CSS.supports("color", "color-mix(in srgb, red, blue)"),
        // biome-ignore lint/complexity/useRegexLiterals: as a literal, it would not parse
        new RegExp("(?<=a)"),
      ].every(Boolean);
    } catch (_) {
      return false;
    }
  }

  /** @param {string} sentence */
  function refuse(sentence) {
    var words = document.createElement("p");
    words.id = "refusal";
    words.setAttribute("role", "alert");
    words.textContent = sentence;
    document.body.textContent = "";
    document.body.appendChild(words);
  }

  if (!isRecentEnough()) return refuse(TOO_OLD);
  var app = document.createElement("script");
  app.type = "module";
  app.src = "js/main.js";
  app.onerror = function () {
    refuse(NOT_LOADED);
  };
  document.head.appendChild(app);
})();
