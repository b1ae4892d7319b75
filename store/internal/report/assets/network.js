// @ts-check
// Searches and zooms the network. Names only ever enter the page as text nodes.

/**
 * Edges go from the strongest, and the first `drawn` of them are the picture's lines.
 * @typedef {object} Index
 * @property {string[]} genes
 * @property {string[] | null} groups
 * @property {number[] | null} group each gene's index into groups, or -1
 * @property {number[]} degree
 * @property {number} drawn
 * @property {number[]} from
 * @property {number[]} to
 * @property {number[]} correlation
 * @property {number[] | null} loss -1 where it is not known
 * @property {number[] | null} stability
 */

const mostMatches = 12;
const mostZoom = 6;

/** @param {string} id */
const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

/** @type {Index} */
const index = JSON.parse(byId("index").textContent ?? "");
const search = /** @type {HTMLInputElement} */ (byId("search"));
const picture = byId("picture");
const details = byId("gene");
const matches = byId("matches");
const lines = picture.querySelectorAll("line");
const lowerNames = index.genes.map((name) => name.toLowerCase());
let zoom = 1;

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {...(Node | string)} children
 */
function element(tag, ...children) {
  const made = document.createElement(tag);
  made.append(...children);
  return made;
}

/** @param {number} gene */
const marksOf = (gene) => picture.querySelectorAll(`[data-node="${gene}"]`);

/** @param {number} gene */
function geneButton(gene) {
  const button = element("button", index.genes[gene]);
  button.className = "gene";
  button.addEventListener("click", () => choose(gene));
  return button;
}

/** The figures that were measured for each edge. @type {{title: string, text: (edge: number) => string}[]} */
const figures = [{ title: "Partial correlation", text: (edge) => (index.correlation[edge] < 0 ? "−" : "+") + Math.abs(index.correlation[edge]).toFixed(3) }];
const { loss, stability } = index;
if (loss) figures.push({ title: "Likelihood loss", text: (edge) => (loss[edge] < 0 ? "n/a" : loss[edge].toFixed(1)) });
if (stability) figures.push({ title: "Stability", text: (edge) => `${Math.round(100 * stability[edge])}%` });

/** @param {number} gene @param {number} edge */
const otherEnd = (gene, edge) => index.from[edge] + index.to[edge] - gene;

/** @param {number} gene @param {number[]} edges */
function describe(gene, edges) {
  const degree = index.degree[gene];
  const drawn = edges.filter((edge) => edge < index.drawn).length;
  const facts = [
    index.groups?.[index.group?.[gene] ?? -1],
    `${degree} ${degree === 1 ? "neighbour" : "neighbours"}`,
    drawn < degree && `${drawn} in the picture`,
    edges.length < degree && `the strongest ${edges.length} listed`,
  ];
  const note = element("p", facts.filter(Boolean).join(" · "));
  note.className = "note";
  details.replaceChildren(element("h3", index.genes[gene]), note);
  if (edges.length === 0) return;
  const head = element("tr", element("th", "Neighbour"), ...figures.map(({ title }) => element("th", title)));
  const rows = edges.map((edge) => element("tr", element("th", geneButton(otherEnd(gene, edge))), ...figures.map(({ text }) => element("td", text(edge)))));
  details.append(element("table", element("thead", head), element("tbody", ...rows)));
}

/** Shows a gene with its neighbours or, given -1, the whole network. @param {number} gene */
function focusOn(gene) {
  picture.querySelectorAll(".near").forEach((mark) => mark.classList.remove("near", "chosen"));
  picture.classList.toggle("focused", marksOf(gene).length > 0);
  details.hidden = gene < 0;
  if (gene < 0) return;
  const edges = [...index.from.keys()].filter((edge) => index.from[edge] === gene || index.to[edge] === gene);
  for (const edge of edges) {
    lines[edge]?.classList.add("near");
    marksOf(otherEnd(gene, edge)).forEach((mark) => mark.classList.add("near"));
  }
  marksOf(gene).forEach((mark) => mark.classList.add("near", "chosen"));
  describe(gene, edges);
  centre();
}

/** Scrolls the picture to the chosen gene, if there is one. */
function centre() {
  const dot = picture.querySelector("circle.chosen")?.getBoundingClientRect();
  const frame = picture.getBoundingClientRect();
  if (dot) picture.scrollBy(dot.x - frame.x - frame.width / 2, dot.y - frame.y - frame.height / 2);
}

/** @param {number} gene */
function choose(gene) {
  search.value = index.genes[gene] ?? "";
  matches.replaceChildren();
  focusOn(gene);
}

function find() {
  const wanted = search.value.trim().toLowerCase();
  const found = wanted ? [...lowerNames.keys()].filter((gene) => lowerNames[gene].includes(wanted)) : [];
  const exact = found.find((gene) => index.genes[gene] === search.value) ?? found.find((gene) => lowerNames[gene] === wanted);
  const chosen = exact ?? (found.length === 1 ? found[0] : -1);
  const others = found.filter((gene) => gene !== chosen);
  matches.replaceChildren(...others.slice(0, mostMatches).map(geneButton));
  if (others.length > mostMatches) matches.append(`and ${others.length - mostMatches} more`);
  if (wanted && found.length === 0) matches.append("The network has no gene of that name.");
  focusOn(chosen);
}

/** @param {number} factor */
function zoomBy(factor) {
  const middleX = (picture.scrollLeft + picture.clientWidth / 2) / picture.scrollWidth;
  const middleY = (picture.scrollTop + picture.clientHeight / 2) / picture.scrollHeight;
  zoom = Math.min(mostZoom, Math.max(1, zoom * factor));
  picture.style.setProperty("--zoom", String(zoom));
  picture.style.setProperty("--shrink", String(zoom ** 0.85));
  picture.classList.toggle("close", zoom > 2);
  picture.scrollTo(middleX * picture.scrollWidth - picture.clientWidth / 2, middleY * picture.scrollHeight - picture.clientHeight / 2);
  byId("zoom-out").toggleAttribute("disabled", zoom === 1);
  byId("zoom-in").toggleAttribute("disabled", zoom === mostZoom);
  centre();
}

lines.forEach((line, edge) => {
  const title = document.createElementNS(line.namespaceURI, "title");
  const ends = `${index.genes[index.from[edge]]} – ${index.genes[index.to[edge]]}`;
  title.textContent = [ends, ...figures.map((figure) => `${figure.title}: ${figure.text(edge)}`)].join("\n");
  line.append(title);
});
search.addEventListener("input", find);
search.addEventListener("keydown", (event) => {
  if (event.key === "Enter" && details.hidden) matches.querySelector("button")?.click();
});
picture.addEventListener("click", ({ target }) => {
  if (target instanceof SVGElement) choose(Number(target.dataset.node ?? -1));
});
byId("zoom-in").addEventListener("click", () => zoomBy(1.6));
byId("zoom-out").addEventListener("click", () => zoomBy(1 / 1.6));
byId("controls").hidden = false;
zoomBy(1);
picture.scrollTo((picture.scrollWidth - picture.clientWidth) / 2, (picture.scrollHeight - picture.clientHeight) / 2);
