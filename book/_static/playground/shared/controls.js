// The parts from which the pages are built. Only our own constants go into their markup, and
// whatever a link holds is shown as text.
"use strict";

const Controls = (() => {
  const hundredths = (from, to, by) =>
    Array.from({ length: (to - from) / by + 1 }, (_, i) => (from + i * by) / 100);
  // A slider stops at these values, which lie closest where the behaviour changes fastest.
  const STOPS = {
    eta: [0, 0.001, 0.002, 0.005].concat(
      hundredths(1, 20, 1),
      hundredths(25, 50, 5),
      hundredths(60, 100, 10),
    ),
    alpha: [...hundredths(0, 100, 10), 1.2, 1.5, 2, 2.5, 3, 4, 5, 7, 10, 15, 20, 50, 100],
    gamma: [
      0, 0.00001, 0.00002, 0.00005, 0.0001, 0.0002, 0.0005, 0.001, 0.002, 0.005, 0.01, 0.02, 0.1, 1,
    ],
    speed: [1, 2, 5, 10, 20, 50, 100, 200, 500, 1000, 2000, 5000],
    bins: [2, 3, 4, 5, 6, 8, 10, 12, 15, 20, 25, 30, 40],
    pace: [3, 5, 8, 10, 12, 15, 20, 30, 60, 120],
  };
  const LABELS = {
    eta: "<b>η</b> glow decay",
    alpha: "<b>α′</b> sharpness",
    gamma: "<b>γ</b> damping",
    speed: "steps a second",
    bins: "bins per axis",
    pace: "steps a second",
  };

  // A small box in which to type a number.
  const box = (part, keypad, attributes = "") =>
    `<input type="text" inputmode="${keypad}" spellcheck="false" data-part="${part}" ${attributes}>`;

  const sliderWith = (name, value) => `
    <div class="slider">
      <label id="play-${name}-label" for="play-${name}">${LABELS[name]}</label>
      <input id="play-${name}" data-part="${name}" type="range" max="${STOPS[name].length - 1}">
      ${value}
    </div>`;

  const slider = (name) =>
    sliderWith(name, `<span data-part="${name}Value" aria-hidden="true"></span>`);

  // A slider whose value can also be typed.
  const typedSlider = (name) => `
    <div>
      ${sliderWith(name, box(`${name}Value`, "decimal", `aria-labelledby="play-${name}-label"`))}
      <p class="notice" data-part="${name}Problem" role="alert"></p>
    </div>`;

  // A row of radio buttons. `options` maps the name of each button's part to its text.
  function choice(name, label, options) {
    const buttons = Object.entries(options).map(
      ([part, text]) =>
        `<label><input type="radio" name="play-${name}" data-part="${part}"> ${text}</label>`,
    );
    return `
      <div class="slider" role="radiogroup" aria-labelledby="play-${name}">
        <span id="play-${name}">${label}</span>
        <div class="line">${buttons.join("")}</div>
      </div>`;
  }

  const POLICY = choice("policy", "policy", { softmax: "softmax", basic: "basic" });

  const HEADER = `
    <p class="notice" data-part="linkProblem" role="alert"></p>
    <div class="line guide" data-part="guide"></div>`;

  const PLAYER = `
    <div class="line buttons">
      <button type="button" class="main" data-part="play"></button>
      <button type="button" data-part="step">Step</button>
      <button type="button" data-part="skip">+10 trials</button>
      <button type="button" data-part="forget">Forget</button>
    </div>
    ${slider("speed")}
    <div class="line">
      <button type="button" data-part="inspect" aria-expanded="false" aria-controls="play-inspector">Look inside</button>
      <span class="hint news" data-part="shelfNews" role="status"></span>
    </div>`;

  const SHARING = `
    <div class="line share">
      <button type="button" data-part="copyLink">Copy link</button>
      <button type="button" data-part="showPython" aria-expanded="false">Python</button>
      <button type="button" data-part="copyPython" hidden>Copy code</button>
      <span data-part="copied" role="status"></span>
    </div>
    <pre data-part="python" tabindex="0" hidden></pre>`;

  // Fill `root` with the markup, and return its elements by their `data-part` names.
  function build(root, markup) {
    root.innerHTML = markup;
    // After Back, a browser would otherwise put the controls where they were, and tell no script.
    for (const control of root.querySelectorAll("input, select")) {
      control.setAttribute("autocomplete", "off");
    }
    const parts = [...root.querySelectorAll("[data-part]")];
    return Object.fromEntries(parts.map((node) => [node.dataset.part, node]));
  }

  const sliderValue = (ui, name) => STOPS[name][ui[name].value];

  // A link may hold a value between two stops. The knob then goes to the nearest.
  function showSlider(ui, name, value) {
    const gaps = STOPS[name].map((stop) => Math.abs(stop - value));
    ui[name].value = gaps.indexOf(Math.min(...gaps));
    ui[name].setAttribute("aria-valuetext", value);
    const shown = ui[`${name}Value`];
    if (shown.matches("input")) fillBox(shown, value);
    else shown.textContent = value;
  }

  function fillBox(box, value) {
    box.value = value;
    box.removeAttribute("aria-invalid");
  }

  // A paragraph that comes or goes would move a button from under the press that ends the typing.
  // So until that press has become a click, each paragraph's new text waits here.
  let unsaid = null;
  const TAP_DELAY = 100; // A finger's click comes within this many milliseconds after it lifts.

  function sayTheRest() {
    const texts = unsaid;
    unsaid = null;
    texts?.forEach((text, node) => say(node, text));
  }

  // A menu may swallow the end of a press, which then shows only in the next move.
  for (const type of ["pointerup", "pointercancel", "pointermove"]) {
    addEventListener(type, ({ buttons }) => unsaid && !buttons && setTimeout(sayTheRest, TAP_DELAY));
  }

  // Pass what the reader has typed to `take`. If that refuses it, it returns what is wanted, and
  // this is shown in `problem`.
  function connectBox(box, problem, take) {
    // A press elsewhere acts before the box loses the focus, and a touch may never take it away.
    function finish({ target }) {
      if (target === box || document.activeElement !== box) return;
      unsaid ??= new Map();
      box.blur();
    }
    addEventListener("pointerdown", finish, { capture: true });
    box.onchange = () => {
      const text = box.value.trim();
      const wanted = take(text);
      box.setAttribute("aria-invalid", Boolean(wanted));
      say(problem, wanted ? `${wanted}${text && `, not ${Words.quote(text)}`}.` : "");
    };
  }

  // Writing a live region's text again would make a screen reader repeat it.
  function say(node, text) {
    if (unsaid && node.matches("p")) unsaid.set(node, text);
    else if (node.textContent !== text) node.textContent = text;
  }

  const element = (tag, properties) => Object.assign(document.createElement(tag), properties);

  // A button for something that the text suggests.
  const suggestion = (textContent, onclick) =>
    element("button", { type: "button", className: "suggestion", textContent, onclick });

  const prefersStillness = () => matchMedia("(prefers-reduced-motion: reduce)").matches;
  const isTouchScreen = () => matchMedia("(pointer: coarse)").matches;

  return {
    POLICY,
    HEADER,
    PLAYER,
    SHARING,
    box,
    slider,
    typedSlider,
    choice,
    build,
    sliderValue,
    showSlider,
    fillBox,
    connectBox,
    say,
    element,
    suggestion,
    prefersStillness,
    isTouchScreen,
  };
})();
