// Moves between the overview, a module and a gene's neighbourhood, and lists what the picture shows.

import { Camera } from "./camera.js";
import { draw, mark } from "./drawing.js";
import { byId, describeEdge, edgesOf, figures, index, moduleAsPart, neighbourhoodOf, otherEnd } from "./graph.js";

/**
 * What the picture shows: a gene's neighbourhood, a module or, with neither, the overview.
 * @typedef {{gene?: number, module?: number}} View
 */

const mostMatches = 12;
const mostListedGenes = 200;
const mostListedEdges = 15;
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
/** @type {View} */
let shown = {};
// A search makes one step of the browser's history, however many names its letters spell on the way.
let isSearchResult = false;

/** @param {keyof HTMLElementTagNameMap} tag @param {...(Node | string)} children */
function element(tag, ...children) {
  const made = document.createElement(tag);
  made.append(...children);
  return made;
}

/** @param {string} text @param {View} view */
function link(text, view) {
  const button = element("button", text);
  button.className = "link";
  button.addEventListener("click", () => go(view));
  return button;
}

/** @param {number} gene */
const geneLink = (gene) => link(index.genes[gene], { gene });

/** @param {number} gene */
const isCovariate = (gene) => gene >= index.geneCount;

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
  details.scrollTop = 0;
  camera.fit();
}

/** @param {number} from @param {number} to */
const pairLinks = (from, to) => element("span", geneLink(from), " – ", geneLink(to));

/** A list that opens on a click. @param {string} noun @param {number} count @param {string[]} titles @param {[Node, ...string[]][]} rows */
function folded(noun, count, titles, rows) {
  const title = rows.length < count ? `The strongest ${rows.length} of its ${counted(count, noun)}` : `Its ${counted(count, noun)}`;
  return rows.length > 0 ? element("details", element("summary", title), table(titles, rows)) : "";
}

/** @param {number} module */
function showModule(module) {
  const { meaning, genes, edgeCount, pairCount, pairs } = index.modules[module - 1];
  const [part, title, { membership }] = [moduleAsPart(module), `Module ${module}`, index];
  const covariates = genes.filter(isCovariate).length;
  const facts = [
    counted(genes.length - covariates, "gene"),
    covariates > 0 && counted(covariates, "covariate term"),
    `${counted(edgeCount, "edge")} among them`,
    !part.isWhole && `${part.genes.length} genes are drawn, with ${counted(part.edges.length, "edge")}`,
    genes.length > mostListedGenes && `the leading ${mostListedGenes} are listed`,
  ];
  const edgeList = folded(
    "edge",
    edgeCount,
    ["Edge", figures[0].title],
    part.edges.slice(0, mostListedEdges).map((edge) => [pairLinks(index.from[edge], index.to[edge]), figures[0].text(edge)]),
  );
  const pairList = folded(
    "pair",
    pairCount,
    ["Pair", "Adjusted correlation"],
    pairs.map((pair) => [pairLinks(pair.from, pair.to), pair.correlation]),
  );
  const geneList = table(
    ["Gene", ...(membership ? ["Membership"] : []), "Edges"],
    genes.slice(0, mostListedGenes).map((gene) => [geneLink(gene), ...(membership ? [membership[gene].toFixed(2)] : []), String(index.degree[gene])]),
  );
  show(title, (aspect) => cameraOn(draw(part, title, aspect, -1)), note(facts), meaning && element("p", meaning), edgeList, pairList, geneList);
}

/** @param {number} gene */
function showGene(gene) {
  const [edges, module, part, title] = [edgesOf[gene], index.module[gene], neighbourhoodOf(gene), index.genes[gene]];
  const facts = [
    isCovariate(gene) && "a covariate term",
    index.groups?.[index.group?.[gene] ?? -1],
    module > 0 ? link(`Module ${module}`, { module }) : "in no module",
    counted(index.degree[gene], "neighbour"),
    edges.length < index.degree[gene] && `the strongest ${edges.length} are listed`,
    edges.length > 0 && (part.isWhole ? "the picture adds their neighbours" : `the picture has the nearest ${part.genes.length}`),
  ];
  const listed = table(
    ["Neighbour", ...figures.map((figure) => figure.title)],
    edges.map((edge) => [geneLink(otherEnd(gene, edge)), ...figures.map((figure) => figure.text(edge))]),
  );
  show(title, (aspect) => cameraOn(draw(part, title, aspect, gene)), note(facts), listed);
}

/** @param {View} view */
const isShown = (view) => view.gene === shown.gene && view.module === shown.module;

/** @param {View} view */
function showView(view) {
  if (isShown(view)) return;
  shown = view;
  if (view.gene !== undefined) showGene(view.gene);
  else if (view.module !== undefined) showModule(view.module);
  else show(overview.title, () => overview.camera);
}

function endSearch() {
  search.value = "";
  matches.replaceChildren();
  isSearchResult = false;
}

/** The button that was pressed may go with the old view, so the focus moves to the heading. @param {View} view */
function go(view) {
  if (!isShown(view)) history.pushState(view, "");
  endSearch();
  showView(view);
  heading.focus({ preventScroll: true });
  if (heading.getBoundingClientRect().top < 0) heading.scrollIntoView();
}

/** @param {View} view */
function showSearchResult(view) {
  if (isShown(view)) return;
  if (isSearchResult) history.replaceState(view, "");
  else history.pushState(view, "");
  isSearchResult = true;
  showView(view);
}

/** Only a whole name opens a gene, since a part of one is often the name of another gene: MYC is not MYCN. */
function find() {
  const typed = search.value.trim();
  const wanted = typed.toLowerCase();
  const found = wanted ? [...lowerNames.keys()].filter((gene) => lowerNames[gene].includes(wanted)) : [];
  const exact = found.find((gene) => index.genes[gene] === typed) ?? found.find((gene) => lowerNames[gene] === wanted);
  const others = found.filter((gene) => gene !== exact);
  matches.replaceChildren();
  if (wanted && exact === undefined) matches.append(`The network has no gene named “${typed}”. `);
  if (others.length > 0) matches.append("Names that contain it:", ...others.slice(0, mostMatches).map(geneLink));
  if (others.length > mostMatches) matches.append(`and ${others.length - mostMatches} more`);
  showSearchResult({ gene: exact });
}

// A whole network's lines are its edges, in their order.
if (picture.querySelector(".nodes")) {
  for (const [edge, line] of [...picture.querySelectorAll("line")].entries()) line.append(mark("title", {}, describeEdge(edge)));
}
for (const name of document.querySelectorAll(":is(#modules, #changed-modules) tbody th")) {
  const text = name.textContent ?? "";
  name.replaceChildren(link(text, { module: Number(text.replace("Module", "")) }));
}
for (const name of document.querySelectorAll("[data-gene]")) {
  name.replaceChildren(geneLink(Number(name.getAttribute("data-gene"))));
}
picture.addEventListener("click", ({ target }) => {
  const clicked = /** @type {SVGElement | null} */ (/** @type {Element} */ (target).closest("[data-node], [data-module]"));
  const { node, module } = clicked?.dataset ?? {};
  if (node) go({ gene: Number(node) });
  if (module) go({ module: Number(module) });
});
search.addEventListener("input", find);
search.addEventListener("keydown", (event) => {
  if (event.key !== "Enter" || !details.hidden) return;
  // The same key would otherwise go on to press the button that gets the focus.
  event.preventDefault();
  matches.querySelector("button")?.focus();
});
addEventListener("popstate", ({ state }) => {
  endSearch();
  // A link within the page makes a step without a state, and leaves the picture as it is.
  if (state) showView(state);
  else history.replaceState(shown, "");
});
history.replaceState(shown, "");
byId("back").addEventListener("click", () => go({}));
byId("zoom-in").addEventListener("click", () => camera.zoomBy(zoomStep));
byId("zoom-out").addEventListener("click", () => camera.zoomBy(1 / zoomStep));
byId("zoom-fit").addEventListener("click", () => camera.fit());
addEventListener("resize", () => camera.relabel());
addEventListener("beforeprint", () => camera.fitToPaper());
addEventListener("afterprint", () => camera.relabel());
byId("controls").hidden = false;
byId("hint").hidden = false;
camera.fit();
