// Moves between the overview, a module and a gene's neighbourhood, and lists what the picture shows.

import { Camera } from "./camera.js";
import { draw, mark } from "./drawing.js";
import { byId, describeEdge, edgesOf, figures, genesOf, index, moduleAsPart, neighbourhoodOf, otherEnd } from "./graph.js";

const mostMatches = 12;
const mostListedGenes = 200;
const zoomStep = 1.6;

const search = /** @type {HTMLInputElement} */ (byId("search"));
const picture = byId("picture");
const details = byId("details");
const matches = byId("matches");
const heading = byId("view");
const lowerNames = index.genes.map((name) => name.toLowerCase());

/** @param {SVGSVGElement} svg */
const cameraOn = (svg) =>
  new Camera(svg, (zoom, most) => {
    byId("zoom-out").setAttribute("aria-disabled", String(zoom === 1));
    byId("zoom-in").setAttribute("aria-disabled", String(zoom === most));
  });

const overview = { title: heading.textContent ?? "", camera: cameraOn(/** @type {SVGSVGElement} */ (picture.querySelector("svg"))) };
let camera = overview.camera;

/** @param {keyof HTMLElementTagNameMap} tag @param {...(Node | string)} children */
function element(tag, ...children) {
  const made = document.createElement(tag);
  made.append(...children);
  return made;
}

/** The button goes when the view changes, so the focus moves to the view's heading. @param {string} text @param {() => void} open */
function link(text, open) {
  const button = element("button", text);
  button.className = "link";
  button.addEventListener("click", () => go(open));
  return button;
}

/** @param {() => void} open */
function go(open) {
  search.value = "";
  matches.replaceChildren();
  open();
  heading.focus();
}

/** @param {number} gene */
const geneLink = (gene) => link(index.genes[gene], () => showGene(gene));

/** @param {number} count @param {string} noun */
const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

/** @param {(Node | string | false | undefined)[]} facts */
function note(facts) {
  const parts = facts.flatMap((fact) => (fact ? [" · ", fact] : []));
  const made = element("p", ...parts.slice(1));
  made.className = "note";
  return made;
}

/** @param {string[]} titles @param {[Node, ...string[]][]} rows */
function table(titles, rows) {
  const head = element("tr", ...titles.map((title) => element("th", title)));
  const body = rows.map(([name, ...cells]) => element("tr", element("th", name), ...cells.map((cell) => element("td", cell))));
  return rows.length > 0 ? element("table", element("thead", head), element("tbody", ...body)) : "";
}

/** @param {string} title @param {(aspect: number) => Camera} makeCamera @param {...(Node | string)} description */
function show(title, makeCamera, ...description) {
  heading.textContent = title;
  details.replaceChildren(...description);
  const isOverview = description.length === 0;
  for (const id of ["details", "back", "part-caption"]) byId(id).hidden = isOverview;
  byId("overview-caption").hidden = !isOverview;
  camera = makeCamera(Math.min(1.3, Math.max(0.8, picture.clientWidth / 600)));
  picture.replaceChildren(camera.svg);
  camera.fit();
}

function showOverview() {
  show(overview.title, () => overview.camera);
}

/** @param {number} module */
function showModule(module) {
  const [genes, part, title] = [genesOf(module), moduleAsPart(module), `Module ${module}`];
  const facts = [
    counted(genes.length, "gene"),
    part.isWhole
      ? `${counted(part.edges.length, "edge")} among them`
      : `${part.genes.length} of them drawn, with ${counted(part.edges.length, "edge")}`,
    genes.length > mostListedGenes && `the ${mostListedGenes} most connected are listed`,
  ];
  const listed = table(
    ["Gene", "Edges"],
    genes.slice(0, mostListedGenes).map((gene) => [geneLink(gene), String(index.degree[gene])]),
  );
  show(title, (aspect) => cameraOn(draw(part, title, aspect, -1)), note(facts), listed);
}

/** @param {number} gene */
function showGene(gene) {
  const [edges, module, part, title] = [edgesOf[gene], index.module[gene], neighbourhoodOf(gene), index.genes[gene]];
  const facts = [
    index.groups?.[index.group?.[gene] ?? -1],
    module > 0 && link(`Module ${module}`, () => showModule(module)),
    counted(index.degree[gene], "neighbour"),
    edges.length < index.degree[gene] && `the strongest ${edges.length} are listed`,
    edges.length > 0 && (part.isWhole ? "the picture adds their neighbours" : `the picture has the nearest ${part.genes.length} genes`),
  ];
  const listed = table(
    ["Neighbour", ...figures.map((figure) => figure.title)],
    edges.map((edge) => [geneLink(otherEnd(gene, edge)), ...figures.map((figure) => figure.text(edge))]),
  );
  show(title, (aspect) => cameraOn(draw(part, title, aspect, gene)), note(facts), listed);
}

function find() {
  const wanted = search.value.trim().toLowerCase();
  const found = wanted ? [...lowerNames.keys()].filter((gene) => lowerNames[gene].includes(wanted)) : [];
  const exact = found.find((gene) => index.genes[gene] === search.value) ?? found.find((gene) => lowerNames[gene] === wanted);
  const chosen = exact ?? (found.length === 1 ? found[0] : -1);
  const others = found.filter((gene) => gene !== chosen);
  matches.replaceChildren(...others.slice(0, mostMatches).map(geneLink));
  if (others.length > mostMatches) matches.append(`and ${others.length - mostMatches} more`);
  if (wanted && found.length === 0) matches.append("The network has no gene of that name.");
  if (chosen >= 0) showGene(chosen);
  else if (camera !== overview.camera) showOverview();
}

// A whole network's lines are its edges, in their order.
if (picture.querySelector(".nodes")) {
  for (const [edge, line] of [...picture.querySelectorAll("line")].entries()) line.append(mark("title", {}, describeEdge(edge)));
}
for (const [at, name] of [...document.querySelectorAll("#modules tbody th")].entries()) {
  name.replaceChildren(link(name.textContent ?? "", () => showModule(at + 1)));
}
picture.addEventListener("click", ({ target }) => {
  const clicked = /** @type {SVGElement | null} */ (/** @type {Element} */ (target).closest("[data-node], [data-module]"));
  const { node, module } = clicked?.dataset ?? {};
  if (node) go(() => showGene(Number(node)));
  if (module) go(() => showModule(Number(module)));
});
search.addEventListener("input", find);
search.addEventListener("keydown", (event) => {
  if (event.key === "Enter" && details.hidden) matches.querySelector("button")?.click();
});
byId("back").addEventListener("click", () => go(showOverview));
byId("zoom-in").addEventListener("click", () => camera.zoomBy(zoomStep));
byId("zoom-out").addEventListener("click", () => camera.zoomBy(1 / zoomStep));
byId("zoom-fit").addEventListener("click", () => camera.fit());
addEventListener("resize", () => camera.relabel());
addEventListener("beforeprint", () => camera.fitToPaper());
addEventListener("afterprint", () => camera.relabel());
byId("controls").hidden = false;
byId("hint").hidden = false;
camera.fit();
