// What the page says in words. Names reach it only as text nodes, or on the canvas.
function add(parent, tag, text, onClick) {
  const element = parent.appendChild(document.createElement(tag));
  element.textContent = text;
  if (onClick) element.addEventListener("click", onClick);
  return element;
}

function makeFacts(content, view) {
  const { vertices, edges, isMap } = content;
  const neighbours = vertices.map(() => new Map());
  for (const edge of edges) {
    neighbours[edge.ends[0]].set(edge.ends[1], edge);
    neighbours[edge.ends[1]].set(edge.ends[0], edge);
  }
  const sameBits = content.measured && atob(content.measured.same);
  const routes = new Map(content.routes.map((route) => [`${route[0]} ${route.at(-1)}`, route]));
  const rounded = (number, digits) => String(Number(number.toPrecision(digits)));
  const called = (number) => (isMap ? vertices[number].label : vertices[number].name);
  const counted = (count, thing) => `${count.toLocaleString("en")} ${thing}${count === 1 ? "" : "s"}`;
  const sureness = (support) => `support ${Math.floor(100 * support) / 100}${view.isFirm(support) ? "" : ", not firm"}`;

  function shortestPath(source, target) {
    const distance = new Map([[source, 0]]), before = new Map(), open = new Set([source]);
    while (open.size) {
      const here = [...open].reduce((a, b) => (distance.get(b) < distance.get(a) ? b : a));
      open.delete(here);
      if (here === target) break;
      for (const [other, { length }] of neighbours[here]) {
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
  function listSteps(box, path) {
    for (const edge of path.slice(1).map((number, index) => neighbours[path[index]].get(number))) {
      const said = [
        edge.mutations?.join(", "),
        edge.delay !== undefined && `about ${rounded(edge.delay, 2)} ms`,
        edge.support !== undefined && sureness(edge.support),
      ].filter(Boolean);
      if (said.length) add(box, "p", `${edge.ends.map(called).join(isMap ? " \u2013 " : " \u2192 ")}: ${said.join("; ")}`);
    }
  }

  // Returns the path that it describes.
  function describePair(box, chosen) {
    const traced = [chosen, [...chosen].reverse()].map((ends) => routes.get(ends.join(" "))).filter(Boolean);
    const { path, length } = traced.length ? { path: traced[0] } : shortestPath(...chosen);
    for (const route of traced) {
      add(box, "p", `Traced from ${called(route[0])}, in ${route.length - 1} hops:`);
      add(box, "p", route.map(called).join(" \u2013 "));
    }
    if (!traced.length) {
      add(box, "p", `From ${called(chosen[0])} to ${called(chosen[1])}`);
      add(box, "p", `In the graph: ${length}`);
      add(box, "p", isMap ? "No trace joins them. A shortest path:" : `Measured: ${measurements(...chosen, length)}`);
      add(box, "p", path.map(called).join(" \u2013 "));
    }
    listSteps(box, path);
    return path;
  }

  // Each list is cut short after `most` items.
  function describe(box, shape, most) {
    const list = (title, items = []) =>
      items.length && add(box, "p", `${title}: ${items.slice(0, most).join(", ")}${items.length > most ? ", \u2026" : ""}`);
    const members = new Set(shape.members ?? [shape]), values = new Map(), number = vertices.indexOf(shape);
    for (const [own, value, count] of view.colouring?.values ?? []) {
      if (members.has(vertices[own])) values.set(value, (values.get(value) ?? 0) + count);
    }
    if (shape.members) {
      const hosts = shape.members.filter((member) => member.kind === "host").length;
      const parts = `${counted(members.size - hosts, "router")} and ${counted(hosts, "host")}`;
      add(box, "p", `A group of ${isMap ? parts : counted(shape.count, content.weighted ? "sample" : "name")}. Click to open it.`);
    } else {
      add(box, "p", `${shape.kind[0].toUpperCase()}${shape.kind.slice(1)}, with ${counted(neighbours[number].size, isMap ? "link" : "edge")}`);
    }
    list(view.colouring?.title, [...values].sort((a, b) => b[1] - a[1]).map(([value, count]) => `${value} (${count})`));
    list("Cluster", shape.cluster && [shape.cluster]);
    list(shape.merges ? "Also here" : "Also", shape.merged);
    list("Addresses", shape.addresses);
    list("Hostnames", shape.hostnames);
    for (const [a, b, support, why] of [...(shape.merges ?? [])].sort((one, other) => one[2] - other[2]).slice(0, most / 2)) {
      add(box, "p", `${a} and ${b}, ${sureness(support)}: ${why}`);
    }
    for (const remark of (shape.remarks ?? []).slice(0, most)) add(box, "p", remark);
    const overruled = content.corrections.filter(([a, b]) => a === number || b === number).length;
    if (overruled) add(box, "p", `${content.suspects.includes(number) ? "Suspect. " : ""}Overruled: ${overruled}`);
  }

  const hasSupport = edges.some((edge) => edge.support !== undefined);
  const key = [
    [isMap, "Squares are hosts, and circles routers. White ones never answered."],
    [!isMap, "White vertices are hidden. The others grow with their samples."],
    [content.groups.length, "A thick rim marks a group."],
    [hasSupport, "Dark lines are firm. Orange ones are not, and nor is a merge inside an orange ring."],
    [isMap, "A dashed link is inferred: no trace showed both of its ends."],
    [edges.some((edge) => edge.delay), "A time is an estimate of what its link adds to a round trip."],
    [vertices.some((vertex) => vertex.merged), "+2 after a name: two more samples are there."],
    [content.weighted, "The number on an edge is its length."],
    [content.uncertain.length, "A dashed orange edge is not certain."],
    [content.addable.length, "A dashed grey edge could be added."],
    [content.suspects.length, "An orange ring marks a suspect."],
  ].flatMap(([isShown, text]) => (isShown ? [text] : []));
  return { describe, describePair, called, key, hasSupport };
}
