"use strict";
// Every name is set as text, never as markup.

const POLL_MS = 10; // the server sets the pace, by answering when there is a new state
const TOKEN = new URLSearchParams(location.search).get("token");
const ACTIONS = {
  start: ["Start recording", "Space"],
  pause: ["Pause", "Space"],
  resume: ["Resume", "Space"],
  redo: ["Redo the last", "R"],
  calibrate: ["Calibrate", "C"],
  test: ["Motion Test", "M"],
  cancel: ["Cancel", "Esc"],
  stop: ["Stop", "Q"],
};
const KEY_NAMES = { " ": "Space", Escape: "Esc" };
const COLUMNS = {
  movement: ["Movement"],
  trials: ["Trials"],
  completion_rate: ["Completion rate (%)", 0],
  selection_time: ["Selection time (s)", 2],
  completion_time: ["Completion time (s)", 2],
  real_time_accuracy: ["Real-time accuracy (%)", 1],
};

const byId = (id) => document.getElementById(id);
const address = (path, query) => `${path}?${new URLSearchParams({ token: TOKEN, ...query })}`;
const drawn = new Map(); // what each part of the page was last built from
let actions = [];

function element(tag, ...children) {
  const made = document.createElement(tag);
  made.append(...children);
  return made;
}

function setText(id, text) {
  if (byId(id).textContent !== String(text ?? "")) byId(id).textContent = text ?? "";
}

// Rebuilds a part only when its data change, so that screen readers do not repeat it.
function rebuild(id, data, build) {
  const key = JSON.stringify(data ?? null);
  if (drawn.get(id) !== key) byId(id).replaceChildren(...(data ? build(data) : []));
  drawn.set(id, key);
}

function send(name) {
  fetch(address("command", { name }), { method: "POST" }).catch(() => {});
}

function showActions(names) {
  if (names.join() === actions.join()) return;
  actions = names;
  const buttons = names.map((name) => {
    const [label, key] = ACTIONS[name];
    const button = element("button", label, element("kbd", key));
    button.id = name;
    button.addEventListener("click", (event) => {
      send(name);
      if (event.detail) buttons[0].focus(); // after a mouse click, Space keeps its meaning
    });
    return button;
  });
  byId("actions").replaceChildren(...buttons);
  if (names[0] !== "stop") buttons[0]?.focus();
}

function showCue(cue, pictures) {
  const [lead, name, hint] = {
    prepare: ["Relax. Next:", cue.movement, cue.description],
    hold: ["Now", cue.movement, cue.description || cue.hint],
    closing: ["That was the last one.", "Relax", ""],
    paused: [cue.movement ? `Next: ${cue.movement}` : "", "Paused", ""],
    done: ["Relax.", "Calibrating", "This takes a moment."],
  }[cue.phase];
  byId("cue").dataset.phase = cue.phase;
  setText("cue-lead", lead);
  setText("cue-name", name);
  setText("cue-hint", hint || "\u00a0");
  setText("countdown", cue.seconds);
  setText("cue-count", `${cue.number} of ${cue.total}`);
  byId("cue-name").style.setProperty("--letters", Math.min(18, Math.max(7, 1.2 * name.length)));
  byId("cue-bar").value = cue.fraction;

  const picture = byId("picture");
  picture.hidden = name !== cue.movement || !pictures.includes(name);
  const source = address("picture", { movement: name });
  if (!picture.hidden && picture.getAttribute("src") !== source) picture.src = source;

  byId("ramp").toggleAttribute("hidden", !cue.ramp);
  const along = cue.phase === "hold" ? cue.fraction : 0;
  byId("effort").setAttribute("cx", 300 * along);
  byId("effort").setAttribute("cy", 60 * Math.abs(2 * along - 1));
}

function metersOf(decision) {
  if (!decision.values) {
    const both = [["Confidence", decision.confidence], ["Speed", decision.speed]];
    const known = both.filter(([, value]) => value !== null);
    return known.map(([name, value]) => [name, value, `${Math.round(100 * value)} %`]);
  }
  return decision.values.map(([name, value, unit, low, high]) => {
    if (value === null) return [name, 0, "none"];
    const digits = Math.max(-low, high) < 10 ? 2 : 1;
    return [name, (value - low) / (high - low || 1), `${value.toFixed(digits)} ${unit}`];
  });
}

function showDecision(decision, movements) {
  const nothing = decision?.unfamiliar ? "Unfamiliar" : "No decision";
  byId("movement").hidden = Boolean(decision?.values);
  byId("movement").className = decision?.movement ? "" : "rejected";
  setText("movement", decision?.movement || nothing);
  rebuild("meters", decision && metersOf(decision), (meters) =>
    meters.map(([name, share, text]) => {
      const bar = Object.assign(element("progress"), { value: share });
      return element("label", element("span", name), bar, element("span", text));
    }));
  rebuild("movements", [movements, decision?.movement], ([names, chosen]) =>
    names.map((name) => Object.assign(element("li", name), { className: name === chosen ? "chosen" : "" })));
}

function showOutcome(outcome) {
  byId("outcome").hidden = !outcome;
  rebuild("outcome", outcome, ({ title, lines, table }) => {
    const columns = Object.entries(COLUMNS);
    const cell = (value, digits) =>
      value === null ? "none" : digits === undefined ? value : value.toFixed(digits);
    const head = element("tr", ...columns.map(([, [label]]) => element("th", label)));
    const rows = table.map((row) =>
      element("tr", ...columns.map(([key, [, digits]]) => element("td", cell(row[key], digits)))));
    const parts = [element("h2", title), ...lines.map((line) => element("p", line))];
    return rows.length ? [...parts, element("table", head, ...rows)] : parts;
  });
}

function showChannels(names, verdicts) {
  rebuild("channels", [names, verdicts], () =>
    names.map((name, at) => {
      const [state, advice] = verdicts[at] ?? ["", ""];
      const word = Object.assign(element("strong", state), { className: state });
      return element("li", element("b", name), word, element("span", advice));
    }));
}

function drawTraces({ bins, filled, data }, channels) {
  const canvas = byId("traces");
  const [width, height] = [canvas.clientWidth, canvas.clientHeight].map((size) => Math.round(size * devicePixelRatio));
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  const values = Int8Array.from(atob(data), (letter) => letter.charCodeAt(0));
  const pen = canvas.getContext("2d");
  const [row, step] = [height / channels, width / (bins - 1)];
  const unit = (0.48 * row) / 127;
  pen.clearRect(0, 0, width, height);
  pen.fillStyle = getComputedStyle(canvas).color;
  for (let channel = 0; channel < channels; channel++) {
    const point = (bin, edge) => pen.lineTo(
      width - (filled - 1 - bin) * step,
      row * (channel + 0.5) - unit * values[2 * (channel * filled + bin) + edge] + (edge ? -0.6 : 0.6));
    pen.beginPath();
    for (let bin = 0; bin < filled; bin++) point(bin, 1);
    for (let bin = filled - 1; bin >= 0; bin--) point(bin, 0);
    pen.fill();
  }
}

function show(state) {
  document.body.dataset.screen = state.screen;
  setText("title", state.title ?? "myobench");
  if (state.source) {
    const { device, rate, simulated } = state.source;
    const measured = state.measured_rate && `measured ${state.measured_rate.toFixed(0)} Hz`;
    setText("source", [device, rate && `${rate} Hz`, measured].filter(Boolean).join(", "));
    byId("simulated").hidden = !simulated;
  }
  byId("stalled").hidden = !state.stalled || state.screen === "ended";
  showActions(state.actions ?? []);
  showChannels(state.channels ?? [], state.verdicts ?? []);
  showOutcome(state.outcome);
  rebuild("warnings", state.warnings, (lines) => lines.map((line) => element("li", line)));
  if (state.screen === "cue") showCue(state.cue, state.pictures);
  if (state.screen === "live") showDecision(state.decision, state.movements);
  if (state.traces) drawTraces(state.traces, state.channels?.length ?? 0);
}

async function poll() {
  let state;
  try {
    state = await (await fetch(address("state"))).json();
  } catch {
    const lines = ["The command is no longer running. The terminal says why."];
    state = { screen: "ended", outcome: { title: "Stopped", lines, table: [] } };
  }
  show(state);
  if (state.screen !== "ended") setTimeout(poll, POLL_MS);
}

document.addEventListener("keydown", (event) => {
  const key = KEY_NAMES[event.key] ?? event.key.toUpperCase();
  const name = actions.find((action) => ACTIONS[action][1] === key);
  const pressesButton = key === "Space" && event.target.matches("button");
  if (!name || pressesButton || event.repeat || event.ctrlKey || event.metaKey || event.altKey) return;
  event.preventDefault();
  send(name);
});

poll();
