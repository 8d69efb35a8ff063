async function unpack() {
  const text = atob(document.getElementById("packed").textContent);
  const bytes = Uint8Array.from(text, (character) => character.charCodeAt(0));
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  return new Response(stream).json();
}

async function copy(text, button) {
  let copied = true;
  try {
    await navigator.clipboard.writeText(text);
  } catch {
    // Browsers withhold the clipboard from some pages, such as a mail program's preview.
    const area = element("textarea", { value: text });
    button.after(area);
    area.select();
    copied = document.execCommand("copy");
    area.remove();
    button.focus();
  }
  const status = button.parentElement.querySelector("[role=status]");
  status.textContent = copied ? "Copied." : "The browser refused to copy.";
  setTimeout(() => status.replaceChildren(), 4000);
}

function save(name, href) {
  element("a", { download: name, href }).click();
}

// A name that a spreadsheet would run as a formula gets an apostrophe, as in the CSV files.
function asCsv(table) {
  const field = (cell) => {
    let text = cell.textContent.trim().replace(/\s+/g, " ");
    if (text === "–") return "";
    if (/^[=+@-]/.test(text) && !/^-?[\d.]+( to -?[\d.]+)?$/.test(text)) text = `'${text}`;
    return /[",]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
  };
  return [...table.rows].map((row) => `${[...row.cells].map(field).join(",")}\n`).join("");
}

function act(button, datasets) {
  const wish = button.dataset;
  const dataset = datasets.find(({ name }) => name === button.parentElement.dataset.dataset);
  if (wish.copy) copy(dataset.files[wish.copy], button);
  if ("copyTable" in wish) copy(asCsv(button.closest(".panel").querySelector("table")), button);
  if (wish.save) {
    const file = new Blob([dataset.files[wish.save]], { type: "text/csv" });
    save(`${dataset.name}_${wish.save}`, URL.createObjectURL(file));
  }
  if (wish.saveFigure) save(wish.saveFigure, button.closest("figure").querySelector("img").src);
  if ("copyProse" in wish) {
    const paragraphs = [...button.closest("details").querySelectorAll(".prose p")];
    copy(paragraphs.map((paragraph) => paragraph.textContent).join("\n\n"), button);
  }
  if ("unfold" in wish) {
    const open = button.textContent === "Unfold all";
    for (const details of button.closest("section").querySelectorAll("details")) details.open = open;
    button.textContent = open ? "Fold all" : "Unfold all";
  }
}

// The columns of names stay in view while the figures scroll, as far as half the width allows.
function pinNames(box, wide) {
  const table = box.querySelector("table");
  let left = 0;
  [...(table?.querySelectorAll("thead .name") ?? [])].forEach((head, column) => {
    const pinned = wide && left + head.offsetWidth < 0.55 * box.clientWidth;
    if (column && pinned !== head.classList.contains("pinned")) {
      for (const cell of [...table.rows].map((row) => row.cells[column])) {
        cell.classList.toggle("pinned", pinned);
        cell.style.left = pinned ? `${left}px` : "";
      }
    }
    left += head.offsetWidth;
  });
}

// What overflows must be within the keyboard's reach; what fits should cost no key press.
const overflowing = new ResizeObserver((entries) => {
  for (const { target: box } of entries) {
    const wide = box.scrollWidth > box.clientWidth + 1;
    if (wide || box.scrollHeight > box.clientHeight + 1) box.tabIndex = 0;
    else box.removeAttribute("tabindex");
    if (!box.closest("#claims")) pinNames(box, wide);
  }
});
for (const box of document.querySelectorAll(".scroll")) overflowing.observe(box);

// A link may lead into a part that is folded, or to the fold itself.
function reveal(hash) {
  const target = document.getElementById(decodeURIComponent(hash.slice(1)));
  for (let part = target; part; part = part.parentElement) if (part.matches("details")) part.open = true;
}
reveal(location.hash);
document.addEventListener("click", ({ target }) => {
  if (target.matches("a[href^='#']")) reveal(target.hash);
});

// Paper cannot be unfolded. A topic's further tables print only if the reader opened them.
let openedForPrint = [];
addEventListener("beforeprint", () => {
  openedForPrint = [...document.querySelectorAll("details.topic:not([open])")];
  for (const details of openedForPrint) details.open = true;
});
addEventListener("afterprint", () => {
  for (const details of openedForPrint) details.open = false;
});

unpack().then((datasets) => {
  startExplorer(datasets);
  document.addEventListener("click", ({ target }) => {
    if (target.matches("button")) act(target, datasets);
  });
  document.body.dataset.ready = "";
});
