// Lays out a part of the network with D3, and draws it with the marks of plot/graph.go.

import { describeEdge, index, neighboursOf } from "./graph.js";

/** @typedef {import("./graph.js").Part} Part */

const colours = 12;
const longestLabel = 18;
const linkLength = 30;
const layoutSteps = 120;
// A few genes are not blown up to fill the page.
const leastBox = { width: 460, height: 300 };
const border = 30;

/**
 * Names only ever enter the page as text nodes.
 * @param {string} tag @param {Record<string, string | number>} attributes @param {...(Node | string)} children
 */
export function mark(tag, attributes, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, String(value));
  made.append(...children);
  return made;
}

/** As geneGroups.class does. @param {number} gene */
function colourOf(gene) {
  const group = index.group?.[gene] ?? (index.module[gene] - 1) % colours;
  return group < 0 || group >= colours ? "other" : `c${group}`;
}

/** A picture of many genes is shown small, so its marks are made larger. @param {Part} part */
const boldness = (part) => Math.max(1, Math.sqrt(part.genes.length / 120));

/** @param {Part} part @param {number} gene */
const radiusOf = (part, gene) => boldness(part) * Math.min(12, 2.5 + 1.6 * Math.sqrt(index.degree[gene]));

/**
 * Forces cannot undo crossings, so they start from a drawing that has few: a spanning tree, in rings about the first gene.
 * @param {Part} part @returns {Map<number, D3.Node>}
 */
function startInRings({ genes }) {
  const waiting = new Set(genes);
  /** @type {Map<number, number[]>} */
  const children = new Map();
  /** @type {D3.Node[]} */
  const nodes = [];
  /** @param {number} gene @param {number} depth */
  function place(gene, depth) {
    const node = { gene, x: 0, y: 0 };
    const first = nodes.push(node);
    for (const child of children.get(gene) ?? []) place(child, depth + 1);
    const angle = (Math.PI * (first + nodes.length)) / genes.length;
    [node.x, node.y] = [1.5 * linkLength * depth * Math.cos(angle), 1.5 * linkLength * depth * Math.sin(angle)];
  }
  for (const root of genes) {
    if (!waiting.delete(root)) continue;
    const queue = [root];
    for (const gene of queue) {
      const found = neighboursOf(gene).filter((next) => waiting.delete(next));
      children.set(gene, found);
      queue.push(...found);
    }
    place(root, nodes.length === 0 ? 0 : 1);
  }
  return new Map(nodes.map((node) => [node.gene, node]));
}

/** @param {Part} part @param {number} aspect the width over the height to aim for */
function layOut(part, aspect) {
  const { genes, edges } = part;
  const nodes = startInRings(part);
  const nodeOf = (/** @type {number} */ gene) => /** @type {D3.Node} */ (nodes.get(gene));
  const links = edges.map((edge) => ({ edge, source: nodeOf(index.from[edge]), target: nodeOf(index.to[edge]) }));
  const gravity = 0.025;
  // A dense part needs longer links to open up.
  const crowding = Math.max(1, edges.length / genes.length / 1.5);
  d3.forceSimulation([...nodes.values()])
    .force(
      "link",
      d3
        .forceLink(links)
        .distance(linkLength * crowding)
        .iterations(2),
    )
    .force(
      "charge",
      d3
        .forceManyBody()
        .strength(genes.length > 60 ? -50 : -160)
        .theta(1.2),
    )
    .force("x", d3.forceX().strength(gravity / aspect))
    .force("y", d3.forceY().strength(gravity * aspect))
    .alphaDecay(1 - 0.001 ** (1 / layoutSteps))
    .stop()
    .tick(layoutSteps);
  return { nodes: [...nodes.values()], links };
}

/** @param {number[]} values @param {number} least */
function extent(values, least) {
  const [low, high] = [Math.min(...values), Math.max(...values)];
  const size = Math.max(least, high - low + 2 * border);
  return { start: (low + high - size) / 2, size };
}

/** @param {string} name */
function clipped(name) {
  const letters = [...name];
  return letters.length > longestLabel ? `${letters.slice(0, longestLabel - 1).join("")}…` : name;
}

/**
 * @param {Part} part @param {string} title @param {number} aspect
 * @param {number} chosen a gene to set off with its edges, or -1
 */
export function draw(part, title, aspect, chosen) {
  const { nodes, links } = layOut(part, aspect);
  const across = extent(
    nodes.map((node) => node.x),
    leastBox.width * Math.min(1, aspect),
  );
  const down = extent(
    nodes.map((node) => node.y),
    leastBox.height,
  );
  const place = (/** @type {D3.Node} */ node) => [(node.x - across.start).toFixed(1), (node.y - down.start).toFixed(1)];
  const heaviest = Math.max(0.001, ...part.edges.map((edge) => Math.abs(index.correlation[edge])));
  const near = new Set([chosen]);

  const lines = links.map(({ edge, source, target }) => {
    const isNear = source.gene === chosen || target.gene === chosen;
    if (isNear) near.add(source.gene).add(target.gene);
    const classes = [index.correlation[edge] < 0 ? "negative" : "positive", (index.stability?.[edge] ?? 1) < 0.5 && "dashed", isNear && "near"];
    const [[x1, y1], [x2, y2]] = [place(source), place(target)];
    const width = boldness(part) * (0.5 + (3.5 * Math.abs(index.correlation[edge])) / heaviest);
    const attributes = { class: classes.filter(Boolean).join(" "), x1, y1, x2, y2, "stroke-width": width.toFixed(1) };
    return mark("line", attributes, mark("title", {}, describeEdge(edge)));
  });
  const roleOf = (/** @type {number} */ gene) => (gene === chosen ? "near chosen" : near.has(gene) ? "near" : "");
  const dots = nodes.map((node) => {
    const [cx, cy] = place(node);
    const attributes = { "data-node": node.gene, class: `${colourOf(node.gene)} ${roleOf(node.gene)}`, cx, cy, r: radiusOf(part, node.gene) };
    return mark("circle", attributes, mark("title", {}, index.genes[node.gene]));
  });
  const labels = nodes.map(({ gene }) => mark("text", { "data-node": gene, class: roleOf(gene) }, clipped(index.genes[gene])));

  const attributes = { class: chosen < 0 ? "plot" : "plot focused", role: "img", "aria-label": title, viewBox: `0 0 ${across.size} ${down.size}` };
  const layers = [mark("g", { class: "links" }, ...lines), mark("g", { class: "nodes" }, ...dots), mark("g", { class: "labels" }, ...labels)];
  return /** @type {SVGSVGElement} */ (mark("svg", attributes, ...layers));
}
