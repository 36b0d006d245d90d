// Draws what shows of the graph: each vertex, or else the outermost closed group that holds it.
function makeView(plot, layers, content, area) {
  const { vertices, groups, edges, fills } = content;
  const MOST_LABELS = 400, REACH = 10, LINE = 15, WIDEST_UNIT = 75, LEAST_DELAY = 0.5;
  const view = { chosen: [], path: [], colouring: content.colourings[0], onlyFirm: false, corrections: [] };
  const ruler = document.createElement("canvas").getContext("2d");
  ruler.font = "12px sans-serif";
  const holders = (shape) => (shape.parent === null ? [] : [...holders(groups[shape.parent]), groups[shape.parent]]);
  for (const group of groups) group.members = [];
  for (const vertex of vertices) {
    vertex.holders = holders(vertex);
    for (const group of vertex.holders) group.members.push(vertex);
  }
  const shapeOf = (number) => vertices[number].holders.find((group) => !group.isOpen) ?? vertices[number];
  const isFirm = (support) => (support ?? 1) >= content.firm;
  const uncertain = new Set(content.uncertain.flatMap(([u, v]) => [`${u} ${v}`, `${v} ${u}`]));
  let shapes = [], links = [];

  const pixelsPerUnit = () => area.clientWidth / (plot.x_range.end - plot.x_range.start);
  const onScreen = ({ x, y }) => [(x - plot.x_range.start) * pixelsPerUnit(), (plot.y_range.end - y) * pixelsPerUnit()];
  const offScreen = (x, y) => ({ x: plot.x_range.start + x / pixelsPerUnit(), y: plot.y_range.end - y / pixelsPerUnit() });
  const diameter = (shape) =>
    Math.max(2, 2 * shape.size * Math.min(55, shape.unit * pixelsPerUnit())) * (shape.kind === "host" ? 0.7 : 1);

  function fill(name, rows, columns) {
    layers.get(name).data = Object.fromEntries(Object.entries(columns).map(([key, of]) => [key, rows.map(of)]));
  }

  function drawLines(name, rows) {
    const ends = { x0: ({ a }) => a.x, y0: ({ a }) => a.y, x1: ({ b }) => b.x, y1: ({ b }) => b.y };
    // An open group is read more easily if the lines that merely pass it fade.
    const isAnyOpen = groups.some((group) => group.isOpen);
    const alpha = ({ a, b }) => (!isAnyOpen || (a.parent !== null && b.parent !== null) ? 1 : a.parent === b.parent ? 0.12 : 0.45);
    fill(name, rows, name === "path" ? ends : { ...ends, alpha, width: ({ count }) => 1 + Math.log10(count ?? 1) });
  }

  const between = (pairs) => pairs.map(([u, v]) => ({ a: shapeOf(u), b: shapeOf(v) }));

  function drawDiscs(name, rows, margin = 0, more = {}) {
    fill(name, rows, { x: (s) => s.x, y: (s) => s.y, size: (s) => diameter(s) + margin, ...more });
  }

  // The surest edge stands for all between two shapes, and is as sure as that any which a trace showed is true.
  function gatherLinks() {
    const found = new Map(shapes.map((shape) => [shape, new Map()]));
    links = [];
    for (const edge of edges) {
      const [a, b] = edge.ends.map(shapeOf);
      if (a === b || uncertain.has(edge.ends.join(" "))) continue;
      const link = found.get(a).get(b) ?? links[links.push({ a, b, edge, count: 0, allWrong: 1 }) - 1];
      found.get(a).set(b, link);
      found.get(b).set(a, link);
      link.count += 1;
      if ((edge.support ?? 1) > (link.edge.support ?? 1)) link.edge = edge;
      if (edge.seen) link.allWrong *= 1 - (edge.support ?? 1);
      link.isFirm = isFirm(link.edge.support) || isFirm(1 - link.allWrong);
    }
    if (!view.onlyFirm) return;
    links = links.filter((link) => link.isFirm);
    const linked = new Set(links.flatMap(({ a, b }) => [a, b]));
    shapes = shapes.filter((shape) => linked.has(shape) || fills[shape.kind] !== "white");
  }

  // After a group opens or closes, or a control changes.
  view.rebuild = () => {
    shapes = [...new Set(vertices.map((_, number) => shapeOf(number)))];
    for (const shape of shapes) shape.counts = [];
    for (const [number, , count, colour] of view.colouring?.values ?? []) {
      const { counts } = shapeOf(number);
      counts[colour] = (counts[colour] ?? 0) + count;
    }
    gatherLinks();
    const layerOf = (link) =>
      [["edges", "inferred"], ["weak", "weak inferred"]][Number(!link.isFirm)][Number(link.edge.seen === false)];
    for (const name of ["edges", "inferred", "weak", "weak inferred"]) {
      drawLines(name, links.filter((link) => layerOf(link) === name));
    }
    drawLines("uncertain", between(content.uncertain));
    drawLines("addable", between(content.addable));
    drawLines("corrections", between(view.corrections));
    drawLines("path", between(view.path.slice(1).map((number, index) => [view.path[index], number])));
    fill("opened", groups.filter((group) => group.isOpen), { x: (g) => g.x, y: (g) => g.y, reach: (g) => g.reach });
    view.redraw();
  };

  function slices(shape) {
    const total = shape.counts.reduce((sum, count) => sum + count, 0);
    let angle = Math.PI / 2;
    return shape.counts.flatMap((count, colour) => ({
      shape, colour: view.colouring.colours[colour], start: angle, end: (angle += (2 * Math.PI * count) / total),
    }));
  }

  // After a zoom. Shapes keep to a legible size, and more labels find room.
  view.redraw = () => {
    const plain = shapes.filter((shape) => !shape.counts.length);
    drawDiscs("shapes", plain, 0, { colour: (s) => fills[s.kind], marker: (s) => (s.kind === "host" ? "square" : "circle") });
    fill("pies", shapes.flatMap(slices), {
      x: (s) => s.shape.x, y: (s) => s.shape.y, radius: (s) => diameter(s.shape) / 2,
      colour: (s) => s.colour, start: (s) => s.start, end: (s) => s.end,
    });
    drawDiscs("rims", shapes.filter((shape) => !shape.members && shape.kind !== "host"));
    drawDiscs("groups", shapes.filter((shape) => shape.members));
    drawDiscs("doubted", shapes.filter((shape) => shape.merges?.some((merge) => !isFirm(merge[2]))), 5);
    drawDiscs("suspects", content.suspects.map(shapeOf), 9);
    drawDiscs("chosen", view.chosen.map(shapeOf), 15);
    drawLabels();
  };

  // In order of importance, each only where it covers no shape and no earlier label.
  function drawLabels() {
    const isInside = ([x, y]) => x > 0 && x < area.clientWidth && y > 0 && y < area.clientHeight;
    const visible = shapes.filter((shape) => isInside(onScreen(shape)));
    const discs = visible.map((shape) => [...onScreen(shape), diameter(shape) / 2]).filter((disc) => disc[2] > 2);
    const taken = [];
    function placed(text, centres) {
      const half = ruler.measureText(text).width / 2 + 2;
      const isFree = ([x, y]) =>
        isInside([x - half, y]) && isInside([x + half, y]) &&
        !taken.some(([a, b, other]) => Math.abs(a - x) < half + other && Math.abs(b - y) < LINE) &&
        !discs.some(([a, b, r]) => Math.hypot(Math.max(0, Math.abs(a - x) - half), Math.max(0, Math.abs(b - y) - LINE / 2)) < r);
      const centre = taken.length < MOST_LABELS && centres(half).find(isFree);
      if (centre) taken.push([...centre, half]);
      return centre ? [{ ...offScreen(...centre), text }] : [];
    }
    const named = visible.filter((shape) => fills[shape.kind] !== "white" && shape.unit * pixelsPerUnit() > 4);
    const first = [...view.chosen, ...content.suspects].map(shapeOf);
    const names = [...new Set([...first, ...named.sort((one, other) => other.count - one.count)])].flatMap((shape) => {
      const [x, y] = onScreen(shape), gap = diameter(shape) / 2 + 3, above = gap + LINE / 2;
      return placed(shape.label, (half) => [[x + gap + half, y], [x - gap - half, y], [x, y - above], [x, y + above]]);
    });
    const numbers = links.flatMap(({ a, b, edge }) => {
      const delay = edge.delay >= LEAST_DELAY && isFirm(edge.support) ? `${Number(edge.delay.toPrecision(2))} ms` : "";
      const text = content.weighted ? String(Number(edge.length.toPrecision(4))) : delay;
      const [[x0, y0], [x1, y1]] = [a, b].map(onScreen);
      return text && Math.hypot(x1 - x0, y1 - y0) > 40 ? placed(text, () => [[(x0 + x1) / 2, (y0 + y1) / 2]]) : [];
    });
    for (const [name, rows] of [["names", names], ["lengths", numbers]]) {
      fill(name, rows, { x: (label) => label.x, y: (label) => label.y, text: (label) => label.text });
    }
  }

  view.show = (shown) => {
    const extent = (axis) =>
      shown.reduce(([a, b], s) => [Math.min(a, s[axis] - s.unit), Math.max(b, s[axis] + s.unit)], [Infinity, -Infinity]);
    const [[left, right], [bottom, top]] = [extent("x"), extent("y")], [width, height] = [area.clientWidth, area.clientHeight];
    const finest = shown.reduce((least, shape) => Math.min(least, shape.unit), Infinity);
    const step = Math.max((right - left) / (width - 140), (top - bottom) / (height - 40), finest / WIDEST_UNIT);
    plot.x_range.setv({ start: (left + right - step * width) / 2, end: (left + right + step * width) / 2 });
    plot.y_range.setv({ start: (bottom + top - step * height) / 2, end: (bottom + top + step * height) / 2 });
    view.redraw();
  };

  view.shapeAt = (point) => {
    const gap = (shape) => Math.hypot(shape.x - point.x, shape.y - point.y) * pixelsPerUnit() - diameter(shape) / 2;
    const nearest = shapes.reduce((best, shape) => (gap(shape) < gap(best) ? shape : best));
    return gap(nearest) < REACH ? nearest : null;
  };

  view.inside = (group) => shapes.filter((shape) => !group || holders(shape).includes(group));
  return Object.assign(view, { shapeOf, onScreen, isFirm });
}
