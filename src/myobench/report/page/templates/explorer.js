"use strict";

// Names reach the page through textContent only, so that they stay text.
function element(tag, properties = {}, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

const distinct = (values) => [...new Set(values)];
const sum = (values) => values.reduce((total, value) => total + value, 0);
const mean = (values) => sum(values) / values.length;
const plural = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

// Two decimals, with a tie going to the even digit as it does in the CSV files.
function percent(value) {
  const hundredths = value * 100;
  const tie = hundredths % 1 === 0.5;
  const rounded = tie ? 2 * Math.round(hundredths / 2) : Math.round(hundredths);
  return `${(rounded / 100).toFixed(2)}%`;
}

function duration(seconds) {
  if (seconds.includes(null)) return "";
  const each = mean(seconds);
  return each < 1 ? `${Number((1000 * each).toPrecision(3))} ms` : `${each.toFixed(2)} s`;
}

// The mean over each subject's runs, and then over subjects.
function overSubjects(runs, score) {
  const bySubject = new Map();
  for (const run of runs) {
    const value = score(run[4]);
    if (value !== null) bySubject.set(run[0], [...(bySubject.get(run[0]) ?? []), value]);
  }
  return mean([...bySubject.values()].map(mean));
}

// The layout of a run and its cells is described in explorer.py.
function tally(cells, classes) {
  const counts = Array.from({ length: classes }, () => Array(classes + 1).fill(0));
  for (let at = 0; at < cells.length; at += 2) {
    counts[Math.floor(cells[at] / (classes + 1))][cells[at] % (classes + 1)] += cells[at + 1];
  }
  return counts;
}

const hits = (counts) => sum(counts.map((row, truth) => row[truth]));
const accuracy = (counts) => (100 * hits(counts)) / sum(counts.flat());
const recalls = (counts) => counts.flatMap((row, truth) => (sum(row) ? [(100 * row[truth]) / sum(row)] : []));

function matrixTable(counts, movements, simulated) {
  const undecided = counts.some((row) => row.at(-1) > 0);
  const columns = undecided ? [...movements, "no decision"] : movements;
  const header = (scope) => (name) => element("th", { scope }, element("span", {}, name));
  const rows = counts.map((row, truth) => {
    const cells = columns.map((_, called) => {
      const share = row[called] / (sum(row) || 1);
      const cell = element("td", {}, String(row[called]));
      cell.style.background = `rgb(86 180 233 / ${0.04 + 0.96 * Math.sqrt(share)})`;
      if (called === truth) cell.style.fontWeight = 600;
      return cell;
    });
    return element("tr", {}, header("row")(movements[truth]), ...cells);
  });
  const caption = `Test windows${simulated ? " (simulated data)" : ""}`;
  return element(
    "table",
    {},
    element("caption", {}, caption),
    element("thead", {}, element("tr", {}, ...["True \\ predicted", ...columns].map(header("col")))),
    element("tbody", {}, ...rows),
  );
}

function scoresOf({ movements, scores }, runs) {
  if (scores) {
    const shown = (value) => (Number.isNaN(value) ? "–" : value.toPrecision(3));
    return scores.map((name, at) => [`score-${at}`, name, shown(overSubjects(runs, (cells) => cells[at]))]);
  }
  const score = (measure) => overSubjects(runs, (cells) => measure(tally(cells, movements.length)));
  return [
    ["right", "Accuracy", percent(score(accuracy))],
    ["wrong", "Error", percent(100 - score(accuracy))],
    ["balanced", "Balanced accuracy", percent(score((counts) => mean(recalls(counts))))],
  ];
}

// `side` ends the ids of the elements to fill: "" or "-other".
function showOutcome(side, dataset, title, found, runs) {
  const [outcome, matrix] = ["outcome", "matrix"].map((id) => document.getElementById(id + side));
  outcome.replaceChildren();
  matrix.replaceChildren();
  if (!found) return;
  const link = element("a", { href: `#recipe-${dataset.name}-${found.choices.recipe}` }, title);
  outcome.append(element("h3", {}, link));
  if (!runs.length) return outcome.append(element("p", { className: "small" }, "It has no such run."));
  const readings = [
    ...scoresOf(found, runs),
    ["fit", "Time to train", duration(runs.map((run) => run[2]))],
    ["predict", "Time to test", duration(runs.map((run) => run[3]))],
  ]
    .filter(([, , text]) => text)
    .map(([id, name, text]) =>
      element("div", {}, element("dt", {}, name), element("dd", { id: `reading-${id}${side}` }, text)),
    );
  const notes = [
    found.chain,
    runs.length > 1 ? `The scores are means over ${plural(runs.length, "model")}.` : "",
    runs[0][2] === null ? "" : "Times are CPU times for one model, without filters and features.",
  ];
  const caution = "Simulated data: this says nothing about accuracy on real recordings.";
  outcome.append(
    ...(dataset.simulated ? [element("p", { className: "caution" }, caution)] : []),
    element("dl", { className: "readings" }, ...readings),
    element("p", { className: "small" }, notes.filter(Boolean).join(" ")),
  );
  if (found.scores) return;
  const counts = tally(runs.flatMap((run) => run[4]), found.movements.length);
  matrix.append(matrixTable(counts, found.movements, dataset.simulated));
}

// The reader's choices last until the report advises another design. Storage may be denied.
function rememberedChoices(datasets) {
  const key = `myobench ${location.pathname}`;
  const openings = JSON.stringify(datasets.map((each) => each.opening));
  let wished = new Map();
  try {
    const stored = JSON.parse(localStorage.getItem(key));
    if (stored?.openings === openings) wished = new Map(stored.wished);
  } catch {}
  const store = () => {
    try {
      localStorage.setItem(key, JSON.stringify({ openings, wished: [...wished] }));
    } catch {}
  };
  return { wished, store };
}

// The other recipes under the same conditions, and then those of the leaderboard.
function rivalsOf(experiments, experiment, found) {
  const alike = (other) => Object.keys(found.choices).filter((key) => other.choices[key] === found.choices[key]);
  const rivals = new Map();
  for (const name of distinct([experiment, "leaderboard"])) {
    for (const other of experiments.get(name) ?? []) {
      const { recipe, protocol } = other.choices;
      const within = name === experiment;
      const matches = within
        ? recipe !== found.choices.recipe && alike(other).length === Object.keys(found.choices).length - 1
        : protocol === (found.choices.protocol ?? protocol);
      const title = within ? recipe : `${recipe} on the leaderboard`;
      if (matches && !rivals.has(title)) rivals.set(title, other);
    }
  }
  return rivals;
}

function startExplorer(allDatasets) {
  const datasets = allDatasets.filter((dataset) => dataset.experiments.length);
  const form = document.getElementById("choices");
  if (!datasets.length) return form.append("There are no runs to explore.");
  const fields = new Map();
  const { wished, store } = rememberedChoices(datasets);
  const LABELS = { dataset: "Data set", trial: "Split", other: "Compare with", ahead_ms: "Ahead (ms)" };
  const reset = element("button", { type: "button", className: "link", id: "reset" }, "Back to the answer");
  reset.addEventListener("click", () => {
    for (const key of [...wished.keys()]) if (key !== "dataset") wished.delete(key);
    store();
    update();
  });
  let shown;

  // Offers [value, text] pairs. The reader's last choice is kept wherever it is on offer.
  function choose(key, options, usual) {
    if (!fields.has(key)) {
      const select = element("select", { id: `choose-${key}` });
      select.addEventListener("change", () => {
        wished.set(key, select.value);
        store();
        update();
      });
      const name = LABELS[key] ?? key[0].toUpperCase() + key.slice(1).replaceAll("_", " ");
      fields.set(key, element("label", {}, name, select));
    }
    const select = fields.get(key).lastChild;
    const offer = JSON.stringify(options);
    if (select.offer !== offer) {
      select.replaceChildren(...options.map(([value, text]) => new Option(text, value)));
      select.offer = offer;
    }
    const values = options.map(([value]) => value);
    select.value = [wished.get(key), usual].find((value) => values.includes(value)) ?? values[0];
    shown.push(fields.get(key));
    return select.value;
  }
  const plain = (values) => distinct(values).map((value) => [value, value]);

  function chooseCase(cases, opening) {
    const keys = distinct(cases.flatMap((each) => Object.keys(each.choices)));
    for (const key of keys) {
      const choice = (each) => each.choices[key] ?? "–";
      const value = choose(key, plain(cases.map(choice)), opening[key]);
      cases = cases.filter((each) => choice(each) === value);
    }
    return cases[0];
  }

  // Gives the test that a run must pass to be shown.
  function chooseRuns(runs) {
    const names = distinct(runs.map(([subject]) => subject));
    const people = names.filter((name) => name !== null);
    const subject = choose("subject", [
      ...(people.length ? [["all", "All subjects"]] : []),
      ...(names.includes(null) ? [["pooled", "All, pooled in one model"]] : []),
      ...people.map((name) => [`=${name}`, name]),
    ]);
    const whose = ([name]) =>
      name === null ? subject === "pooled" : subject === "all" || subject === `=${name}`;
    const trials = plain(runs.filter(whose).map((run) => String(run[1])));
    const trial = trials.length > 1 ? choose("trial", [["all", "All splits"], ...trials]) : "all";
    return (run) => whose(run) && (trial === "all" || String(run[1]) === trial);
  }

  function update() {
    shown = [];
    const name = choose("dataset", datasets.map((each) => [each.name, each.label]));
    const dataset = datasets.find((each) => each.name === name);
    const experiments = new Map(dataset.experiments);
    const opening = dataset.opening ?? {};
    const experiment = choose("experiment", plain(experiments.keys()), opening.experiment);
    const found = chooseCase(experiments.get(experiment), opening);
    const wanted = chooseRuns(found.runs);
    const rivals = rivalsOf(experiments, experiment, found);
    const others = [...rivals.keys()].filter((title) => rivals.get(title).choices.recipe !== found.choices.recipe);
    const usual = others.find((title) => /^(hudgins|recommended)/.test(title)) ?? others[0];
    const other = rivals.size ? choose("other", [["", "Nothing"], ...plain(rivals.keys())], usual) : "";
    showOutcome("", dataset, found.choices.recipe, found, found.runs.filter(wanted));
    showOutcome("-other", dataset, other, rivals.get(other), rivals.get(other)?.runs.filter(wanted));
    shown.push(reset);
    // A field that stays where it is keeps the keyboard's focus.
    for (const label of [...form.children]) if (!shown.includes(label)) label.remove();
    shown.forEach((label, at) => {
      if (form.children[at] !== label) form.insertBefore(label, form.children[at] ?? null);
    });
  }
  update();
}
