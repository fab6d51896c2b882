// Mends what the theme leaves undone: printing, downloads, search hits and the phone's drawers.
(() => {
  "use strict";

  const all = (selector) => [...document.querySelectorAll(selector)];
  const isOnDisk = location.protocol === "file:";

  // Paper is white, and has another width than the window for which the charts were drawn.
  // They are not drawn again for printing, but with a viewBox they shrink to fit.
  function prepareForPaper() {
    const { dataset } = document.documentElement;
    const theme = dataset.theme;
    const charts = all("article svg:not([viewBox], svg svg)").filter((chart) => chart.clientWidth);
    for (const chart of charts) {
      chart.setAttribute("viewBox", `0 0 ${chart.clientWidth} ${chart.clientHeight}`);
    }
    dataset.theme = "light";
    function restore() {
      dataset.theme = theme;
      for (const chart of charts) chart.removeAttribute("viewBox");
    }
    addEventListener("afterprint", restore, { once: true });
  }

  // A page on disk may neither read another file nor have it saved, but it may run a script.
  // So book/_ext/source.py puts each page's source in one, which calls `saveSource`.
  window.saveSource = (name, text) => {
    const href = URL.createObjectURL(new Blob([text], { type: "application/octet-stream" }));
    Object.assign(document.createElement("a"), { href, download: name }).click();
  };

  function makeDownload(link) {
    link.download = "";
    if (!isOnDisk) return;
    link.onclick = (event) => {
      event.preventDefault();
      document.head.append(Object.assign(document.createElement("script"), { src: `${link.href}.js` }));
    };
  }

  // Sphinx's own highlighting is off wherever its search is loaded, which the theme does on every
  // page. So each result's address gets the words, and the page that it leads to marks them.
  function passWordsToResults(results) {
    const highlight = new URLSearchParams(location.search).get("q");
    new MutationObserver(() => {
      for (const link of results.querySelectorAll("li > a")) link.search = new URLSearchParams({ highlight });
    }).observe(results, { childList: true, subtree: true });
  }

  // Matches each word that the search would find: "policies" also finds "policy".
  // A number or a single letter must stand alone.
  function patternFor(query) {
    const words = splitQuery(query.toLowerCase()).filter((word) => !stopwords.includes(word));
    const patterns = words.map((word) => {
      if (/^(\d+|.)$/u.test(word)) return `(?<!\\d)${word}(?![\\p{L}\\d])`;
      const stem = new Stemmer().stemWord(word).replace(/(?<=...)[ie]$/, "");
      return `(${word}|${stem})\\p{L}*`;
    });
    return words.length ? new RegExp(`(?<!\\p{L})(${patterns.join("|")})`, "giu") : null;
  }

  function highlight(pattern) {
    const texts = all("article *:not(script, style, button, option, textarea, svg *, .math, .math *)")
      .flatMap((element) => [...element.childNodes])
      .filter((node) => node.nodeType === Node.TEXT_NODE);
    for (const text of texts) {
      for (const match of [...text.data.matchAll(pattern)].reverse()) {
        const range = new Range();
        range.setStart(text, match.index);
        range.setEnd(text, match.index + match[0].length);
        range.surroundContents(Object.assign(document.createElement("span"), { className: "highlighted" }));
      }
    }
  }

  // Shows the first hit from the section that the result named. If it named none, a word that the
  // reader typed comes before its relatives. A folded hit is the last resort.
  function showFirstHit(query) {
    const section = document.getElementById(decodeURIComponent(location.hash.slice(1)));
    const isInReach = (hit) => !section || section.compareDocumentPosition(hit) & Node.DOCUMENT_POSITION_FOLLOWING;
    const hits = all("article .highlighted").filter(isInReach);
    const unfolded = hits.filter((hit) => !hit.closest("details:not([open])"));
    const isTyped = (hit) => query.toLowerCase().includes(hit.textContent.toLowerCase());
    const hit = (section ? null : unfolded.find(isTyped)) ?? unfolded[0] ?? hits[0];
    hit?.closest("details")?.setAttribute("open", "");
    hit?.scrollIntoView({ block: "center", behavior: "instant" });
  }

  async function showSearchHits() {
    const address = new URL(location);
    const query = address.searchParams.get("highlight");
    const pattern = query && patternFor(query);
    if (!pattern) return;
    address.searchParams.delete("highlight"); // A reload or a copied link should not jump again.
    history.replaceState(history.state, "", address);
    await window.MathJax?.startup?.promise; // The equations move whatever stands below them.
    highlight(pattern);
    showFirstHit(query);
  }

  // A link to a section loads no new page, so its drawer would stay open in front of that section.
  function closeDrawer({ target }) {
    target.closest("a[href]")?.closest("dialog[id$='sidebar-modal']")?.close();
  }

  if (isOnDisk) DOCUMENTATION_OPTIONS.SHOW_SEARCH_SUMMARY = false; // It would have to read files.
  addEventListener("beforeprint", prepareForPaper);
  addEventListener("click", closeDrawer);
  addEventListener("load", showSearchHits);
  document.addEventListener("DOMContentLoaded", () => {
    all(".btn-download-source-button").forEach(makeDownload);
    all("#search-results").forEach(passWordsToResults);
  });
})();
