// The network as the page holds it, and the parts of it that can be drawn.

/**
 * @typedef {object} Index
 * @property {string[]} genes
 * @property {number} geneCount any further names in genes are covariate terms
 * @property {string[] | null} groups
 * @property {number[] | null} group each gene's index into groups, or -1
 * @property {number[]} module each gene's module from 1, or 0
 * @property {number[]} degree
 * @property {number[] | null} membership -1 for a gene without a module
 * @property {Module[]} modules from module 1 on
 * @property {number[]} from edges go from the strongest
 * @property {number[]} to
 * @property {number[]} correlation
 * @property {number[] | null} loss -1 where it is not known
 * @property {number[] | null} stability
 */

/**
 * @typedef {object} Module
 * @property {string} meaning a sentence on its gene set and its column, if it has either
 * @property {number[]} genes from the one that follows it best
 * @property {number} edgeCount
 * @property {number} pairCount
 * @property {{from: number, to: number, correlation: string}[]} pairs the strongest few
 */

/**
 * Some genes, with the edges among them. `isWhole` is false if any were left out for want of room.
 * @typedef {{genes: number[], edges: number[], isWhole: boolean}} Part
 */

// A layout of so many takes a fraction of a second, and more could not be read.
const mostModuleGenes = 800;
const mostNearGenes = 120;
const mostEdges = 2500;

/** @param {string} id */
export const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

/** @type {Index} */
export const index = JSON.parse(byId("index").textContent ?? "");

/** Each gene's edges, from the strongest. @type {number[][]} */
export const edgesOf = index.genes.map(() => []);
for (const [edge, from] of index.from.entries()) {
  edgesOf[from].push(edge);
  edgesOf[index.to[edge]].push(edge);
}

/** @param {number} gene @param {number} edge */
export const otherEnd = (gene, edge) => index.from[edge] + index.to[edge] - gene;

/** @param {number} gene */
export const neighboursOf = (gene) => edgesOf[gene].map((edge) => otherEnd(gene, edge));

/** @param {number[]} candidates @param {number} most @returns {Part} */
function partOf(candidates, most) {
  const genes = candidates.slice(0, most);
  const members = new Set(genes);
  const edges = genes.flatMap((gene) => edgesOf[gene].filter((edge) => index.from[edge] === gene && members.has(index.to[edge])));
  edges.sort((a, b) => a - b);
  return { genes, edges: edges.slice(0, mostEdges), isWhole: candidates.length <= most && edges.length <= mostEdges };
}

/** @param {number} module */
export const moduleAsPart = (module) => partOf(index.modules[module - 1].genes, mostModuleGenes);

/** A gene, its neighbours, and theirs. @param {number} gene */
export function neighbourhoodOf(gene) {
  const near = neighboursOf(gene);
  return partOf([...new Set([gene, ...near, ...near.flatMap(neighboursOf)])], mostNearGenes);
}

/** The figures that were measured for each edge. @type {{title: string, text: (edge: number) => string}[]} */
export const figures = [
  {
    title: "Partial correlation",
    text: (edge) => (index.correlation[edge] < 0 ? "−" : "+") + Math.abs(index.correlation[edge]).toFixed(3),
  },
];
const { loss, stability } = index;
if (loss) figures.push({ title: "Likelihood loss", text: (edge) => (loss[edge] < 0 ? "n/a" : loss[edge].toFixed(1)) });
if (stability) figures.push({ title: "Stability", text: (edge) => `${Math.round(100 * stability[edge])}%` });

/** @param {number} edge */
export function describeEdge(edge) {
  const ends = `${index.genes[index.from[edge]]} – ${index.genes[index.to[edge]]}`;
  return [ends, ...figures.map((figure) => `${figure.title}: ${figure.text(edge)}`)].join("\n");
}
