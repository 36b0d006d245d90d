// The controls of the page.
function explore(plot, sources) {
  // Versions of Bokeh differ in how they pass a dictionary.
  const layers = sources instanceof Map ? sources : new Map(Object.entries(sources));
  const byId = (id) => document.getElementById(id);
  const content = JSON.parse(byId("content").textContent), area = document.querySelector("main");
  const { vertices, groups } = content;
  const MOST_LISTED = 200, MOST_ON_HOVER = 6, MOST_MATCHES = 12;
  const view = makeView(plot, layers, content, area), facts = makeFacts(content, view);
  // The open groups, the latest last.
  let opened = [];

  function setOpen(wanted) {
    opened = [...new Set(wanted)];
    for (const group of groups) group.isOpen = false;
    for (const group of opened) group.isOpen = true;
    byId("close").hidden = !opened.length;
    view.rebuild();
  }

  function choose(numbers) {
    const box = byId("path");
    box.replaceChildren();
    view.chosen = numbers;
    view.path = numbers.length === 2 ? facts.describePair(box, numbers) : [];
    if (!numbers.length) add(box, "p", "Click two vertices, or find them.");
    if (numbers.length === 1) {
      add(box, "p", `From ${facts.called(numbers[0])}. Choose a second vertex.`);
      facts.describe(box, vertices[numbers[0]], MOST_LISTED);
    }
    setOpen([...opened, ...numbers.flatMap((number) => vertices[number].holders)]);
  }

  const chooseNext = (number) => choose(view.chosen.length === 1 && view.chosen[0] !== number ? [view.chosen[0], number] : [number]);
  const showChosen = () => view.show([...view.chosen, ...view.path].map(view.shapeOf));

  function tap(event) {
    const shape = view.shapeAt(event);
    byId("details").hidden = true;
    if (shape?.members) {
      setOpen([...opened, shape]);
      view.show(view.inside(shape));
    } else if (shape) {
      chooseNext(vertices.indexOf(shape));
    } else {
      choose([]);
    }
  }

  function closeLatest() {
    const outer = groups[opened.at(-1).parent];
    setOpen(opened.slice(0, -1));
    view.show(view.inside(outer));
  }

  function showAll() {
    setOpen([]);
    view.show(view.inside(null));
  }

  function hover(event) {
    const box = byId("details"), shape = event && view.shapeAt(event);
    box.hidden = !shape;
    if (!shape) return;
    box.replaceChildren();
    add(box, "strong", shape.label);
    facts.describe(box, shape, MOST_ON_HOVER);
    box.style.left = `${Math.min(event.sx + 16, area.clientWidth - box.offsetWidth)}px`;
    box.style.top = `${Math.min(event.sy + 16, area.clientHeight - box.offsetHeight)}px`;
  }

  function search() {
    const typed = byId("search").value.toLowerCase(), box = byId("matches");
    const namesOf = (v, number) => new Set([v.name, facts.called(number), v.merged, v.addresses, v.hostnames].flat());
    const matches = vertices
      .flatMap((vertex, number) => [...namesOf(vertex, number)].map((name) => ({ name, number })))
      .filter(({ name }) => typed && name?.toLowerCase().includes(typed))
      .sort((one, other) => one.name.length - other.name.length);
    box.replaceChildren();
    for (const { name, number } of matches.slice(0, MOST_MATCHES)) {
      add(box, "button", name, () => showChosen(chooseNext(number)));
    }
    if (typed && !matches.length) add(box, "p", "No vertex has such a name.");
  }

  function listFindings() {
    const box = byId("findings"), { suspects, corrections } = content;
    if (suspects.length) add(box, "h2", "Suspects");
    for (const number of suspects) add(box, "button", vertices[number].name, () => showChosen(choose([number])));
    if (!corrections.length) return;
    add(box, "h2", `Corrections (${corrections.length})`);
    const label = add(box, "label", " Draw them all"), toggle = document.createElement("input");
    label.prepend(Object.assign(toggle, { type: "checkbox" }));
    toggle.addEventListener("change", () => change({ corrections: toggle.checked ? corrections : [] }));
    for (const [u, v, a, b, measured, fitted] of corrections.slice(0, MOST_LISTED)) {
      add(box, "button", `${a} to ${b}: ${measured} \u2192 ${fitted}`, () => showChosen(choose([u, v])));
    }
    if (corrections.length > MOST_LISTED) add(box, "p", "The result's JSON lists the rest.");
  }

  function listColours() {
    const box = byId("colours"), { key = [], scale } = view.colouring ?? {};
    box.replaceChildren();
    if (scale) {
      Object.assign(add(box, "div", ""), { className: "bar" }).style.background = `linear-gradient(to right, ${scale.colours})`;
      const ends = Object.assign(add(box, "div", ""), { className: "ticks" });
      for (const text of scale.ends) add(ends, "span", text);
    }
    for (const [colour, caption] of key) {
      const swatch = Object.assign(document.createElement("span"), { className: "swatch" });
      swatch.style.background = colour;
      add(box, "p", caption).prepend(swatch);
    }
  }

  function change(settings) {
    Object.assign(view, settings).rebuild();
    listColours();
  }

  // The view as it stands, with its colours beside it and the rest of the key below.
  function savePicture() {
    const shot = Bokeh.index.find_one(plot).export("png").canvas, ratio = shot.width / area.clientWidth;
    const { key = [], scale, title = "" } = view.colouring ?? {}, LINE = 18, lines = [content.title, ...facts.key];
    const steps = (scale?.colours ?? []).map((colour, at, all) => [colour, { 0: scale.ends[0], [all.length - 1]: scale.ends[1] }[at] ?? ""]);
    const [width, height] = [area.clientWidth + (title ? 240 : 0), area.clientHeight + LINE * (lines.length + 1)];
    const canvas = Object.assign(document.createElement("canvas"), { width: width * ratio, height: height * ratio });
    const pen = canvas.getContext("2d");
    const write = (text, x, y) => Object.assign(pen, { fillStyle: "#333" }).fillText(text, x, y, width - x - 8);
    Object.assign(pen, { fillStyle: "white", font: "13px sans-serif" }).fillRect(0, 0, canvas.width, canvas.height);
    pen.drawImage(shot, 0, 0);
    pen.scale(ratio, ratio);
    lines.forEach((text, at) => write(text, 8, area.clientHeight + LINE * (at + 1)));
    write(title, area.clientWidth + 10, LINE);
    [...steps, ...key].forEach(([colour, caption], at) => {
      Object.assign(pen, { fillStyle: colour }).fillRect(area.clientWidth + 10, LINE * (at + 1.3), 14, at < steps.length ? LINE : 14);
      write(caption, area.clientWidth + 30, LINE * (at + 2));
    });
    Object.assign(document.createElement("a"), { href: canvas.toDataURL(), download: "graphtomo.png" }).click();
  }

  if (content.isMap) byId("path-title").textContent = "Route";
  if (content.isMap) byId("search").placeholder = "Find a name or an address";
  document.title = byId("title").textContent = content.title || "graphtomo";
  for (const text of [...facts.key, "Drag to pan, and scroll to zoom."]) add(byId("key"), "p", text);
  for (const { title } of content.colourings) add(byId("colour"), "option", title);
  byId("colouring").hidden = !content.colourings.length;
  byId("filter").hidden = !facts.hasSupport;
  listFindings();
  listColours();
  choose([]);
  showAll();

  let pending;
  plot.x_range.change.connect(() => {
    clearTimeout(pending);
    pending = setTimeout(view.redraw, 80);
  });
  byId("search").addEventListener("input", search);
  byId("search").addEventListener("keydown", ({ key }) => key === "Enter" && byId("matches").firstChild?.click());
  byId("colour").addEventListener("change", ({ target }) => change({ colouring: content.colourings[target.selectedIndex] }));
  byId("firm").addEventListener("change", ({ target }) => change({ onlyFirm: target.checked }));
  byId("close").addEventListener("click", closeLatest);
  byId("whole").addEventListener("click", showAll);
  byId("save").addEventListener("click", savePicture);
  window.addEventListener("resize", () => view.show(view.inside(opened.at(-1))));
  const locate = (name) => view.onScreen(view.shapeOf(vertices.findIndex((vertex) => vertex.name === name)));
  return { hover, tap, locate, layers };
}
