// Zooms and pans a picture with D3, and shows the labels that have room at its present size.

import { mark } from "./drawing.js";

// On the screen a label has this size in pixels, whatever the zoom. A letter is at most so wide, as a share of that.
const labelSize = 12;
const letterWidth = 0.62;
const mostZoom = 16;
// The width of a printed picture, in pixels.
const printedWidth = 700;

/** @typedef {{left: number, right: number, top: number, bottom: number}} Box */

/** @param {Box} a @param {Box} b */
const overlap = (a, b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;

/** @param {SVGCircleElement} dot @returns {Box} */
function boxAround(dot) {
  const [x, y, radius] = [dot.cx.baseVal.value, dot.cy.baseVal.value, dot.r.baseVal.value];
  return { left: x - radius, right: x + radius, top: y - radius, bottom: y + radius };
}

/** @param {SVGCircleElement} dot */
const prominence = (dot) => 100 * (Number(dot.matches(".chosen")) + Number(dot.matches(".near"))) + dot.r.baseVal.value;

/**
 * Puts each label above or below its dot, the most prominent first, and hides those that find no room.
 * @param {SVGSVGElement} svg @param {number} scale the pixels that a unit of the picture takes
 */
function placeLabels(svg, scale) {
  const size = labelSize / scale;
  const labels = [...svg.querySelectorAll(".labels text")];
  const dots = [.../** @type {NodeListOf<SVGCircleElement>} */ (svg.querySelectorAll(".nodes circle"))];
  // Among many genes, labels keep their distance so that the dots stay visible.
  const gap = size * Math.min(1.2, dots.length / 200);
  svg.querySelector(".labels")?.setAttribute("font-size", String(size));
  // No label may cover the gene that was chosen.
  const taken = dots.filter((dot) => dot.matches(".chosen")).map(boxAround);
  for (const at of [...dots.keys()].sort((a, b) => prominence(dots[b]) - prominence(dots[a]))) {
    const [y, radius] = [dots[at].cy.baseVal.value, dots[at].r.baseVal.value];
    const reach = (letterWidth * size * (labels[at].textContent ?? "").length) / 2;
    const x = Math.max(reach, Math.min(dots[at].cx.baseVal.value, svg.viewBox.baseVal.width - reach));
    const boxAt = (/** @type {number} */ line) => ({ left: x - reach - gap, right: x + reach + gap, top: line - size - gap, bottom: line + gap });
    const baseline = [y - radius - size / 4, y + radius + size].find(
      (line) => dots[at].matches(".chosen") || !taken.some((box) => overlap(box, boxAt(line))),
    );
    labels[at].classList.toggle("crowded", baseline === undefined);
    if (baseline === undefined) continue;
    taken.push(boxAt(baseline));
    labels[at].setAttribute("x", String(x));
    labels[at].setAttribute("y", String(baseline));
  }
}

/** A picture starts out whole. The wheel and one finger scroll the page, unless Ctrl is held or the picture is zoomed. */
export class Camera {
  /** @param {SVGSVGElement} svg @param {(zoom: number, most: number) => void} onZoom */
  constructor(svg, onZoom) {
    const view = mark("g", {}, ...svg.children);
    svg.append(view);
    const { width, height } = svg.viewBox.baseVal;
    svg.style.setProperty("--width", `${width}px`);
    this.svg = svg;
    this.zoom = 1;
    this.behaviour = d3
      .zoom()
      .scaleExtent([1, mostZoom])
      .translateExtent([
        [0, 0],
        [width, height],
      ])
      .filter((event) => (event.type === "wheel" ? event.ctrlKey : this.zoom > 1 || (event.touches?.length ?? 0) > 1))
      .on("zoom", ({ transform }) => {
        this.zoom = transform.k;
        view.setAttribute("transform", transform.toString());
        svg.classList.toggle("zoomed", this.zoom > 1);
        onZoom(this.zoom, mostZoom);
      })
      .on("end", () => this.relabel());
    d3.select(svg).call(this.behaviour);
  }

  relabel() {
    placeLabels(this.svg, this.zoom * (this.svg.getScreenCTM()?.a || 1));
  }

  /** @param {number} factor */
  zoomBy(factor) {
    this.behaviour.scaleBy(d3.select(this.svg), factor);
  }

  fit() {
    this.behaviour.transform(d3.select(this.svg), d3.zoomIdentity);
  }

  fitToPaper() {
    this.fit();
    const { width, height } = this.svg.viewBox.baseVal;
    placeLabels(this.svg, printedWidth / Math.max(width, height));
  }
}
