// Fills the layers of the plot from the page's JSON. Names reach the page only as text nodes or on the canvas.
function explore(plot, sources) {
  // Versions of Bokeh differ in how they pass a dictionary.
  const layers = sources instanceof Map ? sources : new Map(Object.entries(sources));
  const byId = (id) => document.getElementById(id);
  const content = JSON.parse(byId("content").textContent);
  const { vertices, edges } = content;
  const MOST_LISTED = 200, MOST_MATCHES = 12, MOST_LABELS = 400, REACH = 14, LETTER = 7, LINE = 15;
  const neighbours = vertices.map(() => []);
  for (const [u, v, length] of edges) {
    neighbours[u].push([v, length]);
    neighbours[v].push([u, length]);
  }
  const sameBits = content.measured && atob(content.measured.same);
  const routes = new Map(content.routes.map((route) => [`${route[0]} ${route.at(-1)}`, route]));
  const isMap = routes.size > 0;
  for (const members of content.groups) {
    members.forEach((number, index) => Object.assign(vertices[number], { members, isInside: index > 0 }));
  }
  const drawn = vertices.filter((vertex) => !vertex.isInside);
  const others = (vertex) => vertex.merged.length + (vertex.members?.length ?? 1) - 1;
  const edgeNumbers = new Map(edges.map(([u, v], number) => [`${u} ${v}`, number]));
  let chosen = [];

  function add(parent, tag, text, onClick) {
    const element = parent.appendChild(document.createElement(tag));
    element.textContent = text;
    if (onClick) element.addEventListener("click", onClick);
    return element;
  }

  const rounded = (number, digits) => String(Number(number.toPrecision(digits)));
  const width = () => byId("whole").parentElement.clientWidth;
  const height = () => byId("whole").parentElement.clientHeight;
  const pixelsPerUnit = () => width() / (plot.x_range.end - plot.x_range.start);
  const onScreen = ({ x, y }) => [(x - plot.x_range.start) * pixelsPerUnit(), (plot.y_range.end - y) * pixelsPerUnit()];

  function diameter(vertex) {
    const plain = Math.min(13, Math.max(2, pixelsPerUnit() / 3.5));
    return plain * (vertex.hidden ? 0.65 : vertex.width);
  }

  function fill(name, rows, columns) {
    layers.get(name).data = Object.fromEntries(Object.entries(columns).map(([key, of]) => [key, rows.map(of)]));
  }

  function drawLinks(name, pairs) {
    const end = (side, axis) => (pair) => vertices[pair[side]][axis];
    fill(name, pairs, { x0: end(0, "x"), y0: end(0, "y"), x1: end(1, "x"), y1: end(1, "y") });
  }

  function drawVertices(name, shown, margin = 0) {
    fill(name, shown, { x: (v) => v.x, y: (v) => v.y, size: (v) => diameter(v) + margin });
  }

  // Labels are placed in order of importance, each only where it covers no earlier one. So more show as one zooms in.
  function drawLabels() {
    const taken = [];
    const pies = drawn.filter((vertex) => vertex.slices.length).map((v) => [...onScreen(v), diameter(v) / 2]);
    function fits(left, middle, text) {
      const right = left + LETTER * text.length;
      if (taken.length >= MOST_LABELS || right < 0 || left > width() || middle < 0 || middle > height()) return false;
      if (taken.some(([l, r, m]) => left < r && right > l && Math.abs(middle - m) < LINE)) return false;
      if (pies.some(([x, y, r]) => left < x + r && right > x - r && Math.abs(middle - y) < r + LINE / 4)) return false;
      return taken.push([left, right, middle]);
    }
    const first = [...chosen, ...content.suspects].map((number) => vertices[number]);
    const named = drawn.filter((vertex) => !vertex.hidden).sort((one, other) => one.router - other.router);
    const names = [...new Set([...first, ...named])]
      .map((v) => ({ ...v, offset: diameter(v) / 2 + 5, text: v.name + (others(v) ? ` +${others(v)}` : "") }))
      .flatMap((label) => {
        const [x, y] = onScreen(label), sides = [label.offset, -label.offset - LETTER * label.text.length];
        const offset = sides.find((side) => fits(x + side, y, label.text));
        return offset === undefined ? [] : [{ ...label, offset }];
      });
    fill("names", names, { x: (n) => n.x, y: (n) => n.y, text: (n) => n.text, offset: (n) => n.offset });
    const lengths = (content.weighted ? edges : [])
      .map(([u, v, length]) => [vertices[u], vertices[v], rounded(length, 4)])
      .filter(([u, v, text]) => Math.hypot(u.x - v.x, u.y - v.y) * pixelsPerUnit() > LETTER * text.length + 14)
      .map(([u, v, text]) => ({ x: (u.x + v.x) / 2, y: (u.y + v.y) / 2, text }))
      .filter((label) => fits(onScreen(label)[0] - (LETTER * label.text.length) / 2, onScreen(label)[1], label.text));
    fill("lengths", lengths, { x: (n) => n.x, y: (n) => n.y, text: (n) => n.text });
  }

  function redraw() {
    drawVertices("hidden", vertices.filter((vertex) => vertex.hidden));
    drawVertices("routers", drawn.filter((vertex) => !vertex.hidden && vertex.router));
    drawVertices("observed", drawn.filter((vertex) => !vertex.hidden && !vertex.router && !vertex.slices.length));
    drawVertices("rims", drawn.filter((vertex) => vertex.slices.length));
    const slices = drawn.flatMap((v) => v.slices.map(([colour, start, end]) => ({ ...v, colour, start, end })));
    const own = Object.fromEntries(["x", "y", "colour", "start", "end"].map((key) => [key, (slice) => slice[key]]));
    fill("pies", slices, { ...own, radius: (slice) => diameter(slice) / 2 });
    drawVertices("suspects", content.suspects.map((number) => vertices[number]), 9);
    drawVertices("chosen", chosen.map((number) => vertices[number]), 15);
    drawLabels();
  }

  function show(shown) {
    const extent = (axis) => shown.reduce(([a, b], v) => [Math.min(a, v[axis]), Math.max(b, v[axis])], [1e9, -1e9]);
    const [[left, right], [bottom, top]] = [extent("x"), extent("y")];
    const unit = Math.max((right - left + 2) / (width() - 120), (top - bottom + 2) / height(), 1 / 90);
    plot.x_range.setv({ start: (left + right - unit * width()) / 2, end: (left + right + unit * width()) / 2 });
    plot.y_range.setv({ start: (bottom + top - unit * height()) / 2, end: (bottom + top + unit * height()) / 2 });
    redraw();
  }

  function shortestPath(source, target) {
    const distance = new Map([[source, 0]]), before = new Map(), open = new Set([source]);
    while (open.size) {
      const here = [...open].reduce((a, b) => (distance.get(b) < distance.get(a) ? b : a));
      open.delete(here);
      if (here === target) break;
      for (const [other, length] of neighbours[here]) {
        if (distance.get(here) + length < (distance.get(other) ?? Infinity)) {
          distance.set(other, distance.get(here) + length);
          before.set(other, here);
          open.add(other);
        }
      }
    }
    const path = distance.has(target) ? [target] : [];
    while (before.has(path.at(-1))) path.push(before.get(path.at(-1)));
    return { path: path.reverse(), length: path.length ? rounded(distance.get(target), 10) : "unreachable" };
  }

  function measurements(u, v, inGraph) {
    const [a, b] = [Math.min(u, v), Math.max(u, v)], bit = (b * (b + 1)) / 2 + a;
    if (!content.measured) {
      const listed = content.corrections.filter(([p, q]) => Math.min(p, q) === a && Math.max(p, q) === b);
      return listed.map((correction) => correction[4]).join(", ") || "not on this page";
    }
    const isSame = (sameBits.charCodeAt(bit >> 3) >> (bit & 7)) & 1;
    if (!content.measured.others) return isSame ? inGraph : "not on this page";
    const others = content.measured.others.filter(([p, q]) => p === a && q === b).map((entry) => entry[2]);
    return [...(isSame ? [inGraph] : []), ...others].join(", ") || "no";
  }

  // An edge's mutations lead from its first end to its second, and are shown in that direction.
  function listMutations(box, one, other) {
    const number = edgeNumbers.get(`${one} ${other}`) ?? edgeNumbers.get(`${other} ${one}`);
    const [u, v] = edges[number], mutations = content.mutations[number];
    if (mutations.length) add(box, "p", `${vertices[u].name} \u2192 ${vertices[v].name}: ${mutations.join(", ")}`);
  }

  function choose(numbers) {
    chosen = numbers;
    const box = byId("path"), names = chosen.map((number) => vertices[number].name);
    const traced = [chosen, [...chosen].reverse()].map((ends) => routes.get(ends.join(" "))).filter(Boolean);
    const shortest = chosen.length === 2 ? shortestPath(...chosen) : { path: [] };
    const { length } = shortest, path = traced[0] ?? shortest.path;
    const spelt = (numbers) => numbers.map((number) => vertices[number].name).join(" \u2013 ");
    box.replaceChildren();
    if (chosen.length < 2) {
      add(box, "p", chosen.length ? `From ${names[0]}. Choose a second vertex.` : "Click two vertices, or find them.");
      if (chosen.length) describe(box, chosen[0]);
    } else if (traced.length) {
      for (const route of traced) {
        add(box, "p", `Traced from ${vertices[route[0]].name}, in ${route.length - 1} hops:`);
        add(box, "p", spelt(route));
      }
    } else {
      add(box, "p", `From ${names[0]} to ${names[1]}`);
      add(box, "p", `In the graph: ${length}`);
      add(box, "p", isMap ? "No trace joins them. A shortest path:" : `Measured: ${measurements(...chosen, length)}`);
      add(box, "p", spelt(path));
      path.slice(1).forEach((v, index) => listMutations(box, path[index], v));
    }
    drawLinks("path", path.slice(1).map((number, index) => [path[index], number]));
    redraw();
    return path.length ? path : chosen;
  }

  const chooseNext = (number) => choose(chosen.length === 1 && chosen[0] !== number ? [chosen[0], number] : [number]);
  const showPath = (numbers) => show(numbers.map((number) => vertices[number]));

  function vertexAt({ x, y }) {
    let found = -1, nearest = REACH / pixelsPerUnit();
    vertices.forEach((vertex, number) => {
      const distance = Math.hypot(vertex.x - x, vertex.y - y);
      if (distance < nearest) [found, nearest] = [number, distance];
    });
    return found;
  }

  function describe(box, number) {
    const vertex = vertices[number], degree = neighbours[number].length;
    const overruled = content.corrections.filter(([a, b]) => a === number || b === number).length;
    const kinds = vertex.router ? ["Router", "Silent router"] : [isMap ? "Host" : "Observed", "Hidden"];
    const list = (title, items) => items.length && add(box, "p", `${title}: ${items.slice(0, MOST_LISTED).join(", ")}`);
    add(box, "p", `${kinds[Number(vertex.hidden)]}, with ${degree} ${degree === 1 ? "edge" : "edges"}`);
    list("Also", vertex.merged);
    list("Samples", vertex.traits.map(([value, count]) => `${value} (${count})`));
    list("Addresses", vertex.addresses);
    list("Group", (vertex.members ?? []).map((member) => vertices[member].name));
    if (overruled) add(box, "p", `${content.suspects.includes(number) ? "Suspect. " : ""}Overruled: ${overruled}`);
  }

  function hover(event) {
    const box = byId("details"), number = event ? vertexAt(event) : -1;
    box.hidden = number < 0;
    if (number < 0) return;
    box.replaceChildren();
    add(box, "strong", vertices[number].name);
    describe(box, number);
    box.style.left = `${Math.min(event.sx + 16, width() - box.offsetWidth)}px`;
    box.style.top = `${Math.min(event.sy + 16, height() - box.offsetHeight)}px`;
  }

  function search() {
    const typed = byId("search").value.toLowerCase(), box = byId("matches");
    const matches = vertices
      .flatMap((vertex, number) => [...new Set([vertex.name, ...vertex.merged, ...vertex.addresses])].map((name) => ({ name, number })))
      .filter(({ name }) => typed && name.toLowerCase().includes(typed))
      .sort((one, other) => one.name.length - other.name.length);
    box.replaceChildren();
    for (const { name, number } of matches.slice(0, MOST_MATCHES)) add(box, "button", name, () => showPath(chooseNext(number)));
    if (typed && !matches.length) add(box, "p", "No vertex has such a name.");
  }

  function listFindings() {
    const box = byId("findings"), { suspects, corrections } = content;
    if (suspects.length) add(box, "h2", "Suspects");
    for (const number of suspects) add(box, "button", vertices[number].name, () => showPath(choose([number])));
    if (!corrections.length) return;
    add(box, "h2", `Corrections (${corrections.length})`);
    const label = add(box, "label", " Draw them all"), toggle = document.createElement("input");
    label.prepend(Object.assign(toggle, { type: "checkbox" }));
    toggle.addEventListener("change", () => drawLinks("corrections", toggle.checked ? corrections : []));
    for (const [u, v, a, b, measured, fitted] of corrections.slice(0, MOST_LISTED)) {
      add(box, "button", `${a} to ${b}: ${measured} \u2192 ${fitted}`, () => showPath(choose([u, v])));
    }
    if (corrections.length > MOST_LISTED) add(box, "p", "The result's JSON lists the rest.");
  }

  if (isMap) byId("path-title").textContent = "Route";
  if (isMap) byId("search").placeholder = "Find a name or an address";
  document.title = byId("title").textContent = content.title || "graphtomo";
  for (const [colour, caption] of content.colours) {
    const entry = add(byId("key"), "p", caption), swatch = Object.assign(document.createElement("span"), { className: "swatch" });
    swatch.style.background = colour;
    entry.prepend(swatch);
  }
  const hasPies = content.colours.length > 0;
  for (const [isShown, text] of [
    [true, "Drag to pan, and scroll to zoom."],
    [hasPies, "A vertex grows with its samples. White ones are hidden."],
    [!isMap && !hasPies, "Blue vertices are observed, and white ones hidden."],
    [isMap, "Hosts are blue, routers grey, and routers that never answered white."],
    [isMap, "A solid link was seen in a trace. A dashed orange one is inferred."],
    [content.groups.length, "+9 after a name: a group with the same neighbours, such as a LAN. Search finds each."],
    [vertices.some((vertex) => vertex.merged.length), "+2 after a name: two more samples are the same vertex."],
    [content.weighted, "The number on an edge is its length."],
    [content.mutations.some((own) => own.length), "Choose two vertices to see the mutations between them."],
    [content.uncertain.length, "A dashed orange edge is not certain."],
    [content.addable.length, "A dashed grey edge could be added."],
    [content.suspects.length, "An orange ring marks a suspect."],
  ]) {
    if (isShown) add(byId("key"), "p", text);
  }
  const uncertain = new Set([...content.uncertain, ...content.inferred].flatMap(([u, v]) => [`${u} ${v}`, `${v} ${u}`]));
  drawLinks("edges", edges.filter(([u, v]) => !uncertain.has(`${u} ${v}`)));
  drawLinks("uncertain", content.uncertain);
  drawLinks("inferred", content.inferred);
  drawLinks("addable", content.addable);
  listFindings();
  choose([]);
  show(vertices);

  let pending;
  plot.x_range.change.connect(() => {
    clearTimeout(pending);
    pending = setTimeout(redraw, 80);
  });
  byId("search").addEventListener("input", search);
  byId("search").addEventListener("keydown", ({ key }) => key === "Enter" && byId("matches").firstChild?.click());
  byId("whole").addEventListener("click", () => show(vertices));
  window.addEventListener("resize", () => show(vertices));
  return {
    hover,
    tap: (event) => (vertexAt(event) < 0 ? choose([]) : chooseNext(vertexAt(event))),
    locate: (name) => onScreen(vertices.find((vertex) => vertex.name === name)),
    layers,
  };
}
