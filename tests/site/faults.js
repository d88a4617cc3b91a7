// Everything that a reader would see to be wrong with the open page, as a list of sentences.
async () => {
  await window.MathJax?.startup?.promise;
  const article = document.querySelector("article");
  const all = (selector) => [...article.querySelectorAll(selector)];
  const faults = [];
  const report = (kind, found) => found.forEach((text) => faults.push(`${kind}: ${text}`));
  const start = (element) => element.outerHTML.slice(0, 150);
  all("details").forEach((folded) => (folded.open = true));

  report("math not typeset", all(".math").filter((m) => !m.querySelector("mjx-container")).map(start));
  // MathJax shows a command that it does not know in red, and does not call that an error.
  report("math error", all("mjx-merror, mjx-container [mathcolor=red]").map(start));

  report("directive", article.innerText.match(/^# ?\|.*|%pip install.*/gm) ?? []);
  const prose = article.cloneNode(true);
  prose.querySelectorAll("pre, code, .math, .sig, script, style").forEach((e) => e.remove());
  const markup = /\$|`|\*\*|:::|\]\(|\\[a-z]{2,}|^\s*\| | \|$|^#+ |:param |^\.\. |<\/?[a-z]+>/gm;
  const text = prose.textContent;
  report("raw markup", [...text.matchAll(markup)].map((m) => text.slice(m.index, m.index + 50)));
  report("warning or traceback", all(".output.stderr, .output.traceback").map((e) => e.textContent));

  const images = all("img");
  await Promise.allSettled(images.map((image) => image.decode()));
  report("image not loaded", images.filter((image) => !image.naturalWidth).map(start));
  // Without alternative text, Sphinx puts the file's path there.
  const described = (words) => /\w+ \w+ \w+/.test(words ?? "");
  report("no alternative text", images.filter((image) => !described(image.alt)).map(start));
  report("no alternative text", all(".cell_output svg:not(button svg)").filter((s) => !described(s.ariaLabel)).map(start));

  const width = document.documentElement.clientWidth;
  const scrolls = (element) =>
    element !== article &&
    (["auto", "scroll"].includes(getComputedStyle(element).overflowX) || scrolls(element.parentElement));
  const sticksOut = (element) =>
    element.getBoundingClientRect().right > width + 1 &&
    !element.closest("mjx-assistive-mml") &&
    !scrolls(element.parentElement);
  report("overflow", all("*").filter(sticksOut).slice(0, 3).map(start));
  if (document.documentElement.scrollWidth > width) faults.push("overflow: the page scrolls sideways");
  return faults;
}
