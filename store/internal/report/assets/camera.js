// Zooms and pans a picture with D3, and shows the labels that have room at its present size.

import { mark } from "./drawing.js";

// On the screen a label has this size in pixels, whatever the zoom. A letter is at most so wide, as a share of that.
const labelSize = 12;
const letterWidth = 0.62;
// A capital rises so far above its baseline, as a share of the size.
const letterHeight = 0.75;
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
 * A label as near to another dot could be read as its name, so it has no room there.
 * @param {SVGSVGElement} svg @param {number} scale the pixels that a unit of the picture takes
 */
function placeLabels(svg, scale) {
  const size = labelSize / scale;
  const dots = [.../** @type {NodeListOf<SVGCircleElement>} */ (svg.querySelectorAll(".nodes circle"))];
  const texts = /** @type {NodeListOf<SVGTextElement>} */ (svg.querySelectorAll(".labels text"));
  const labels = new Map([...texts].map((label) => [label.dataset.node, label]));
  /** @type {[SVGCircleElement, Box][]} */
  const dotBoxes = dots.map((dot) => [dot, boxAround(dot)]);
  // Among many genes, labels keep their distance so that the edges stay visible.
  const gap = size * Math.min(1.2, dots.length / 200);
  svg.querySelector(".labels")?.setAttribute("font-size", String(size));
  /** @type {Box[]} */
  const taken = [];
  for (const dot of dots.sort((a, b) => prominence(b) - prominence(a))) {
    const label = /** @type {SVGTextElement} */ (labels.get(dot.dataset.node));
    const reach = (letterWidth * size * (label.textContent ?? "").length) / 2;
    const x = Math.max(reach, Math.min(dot.cx.baseVal.value, svg.viewBox.baseVal.width - reach));
    /** @param {number} line @param {number} margin @returns {Box} */
    const boxAt = (line, margin) => ({
      left: x - reach - margin,
      right: x + reach + margin,
      top: line - letterHeight * size - margin,
      bottom: line + margin,
    });
    /** @param {number} line */
    function isFree(line) {
      const [withGap, withRim] = [boxAt(line, gap), boxAt(line, size / 3)];
      if (taken.some((box) => overlap(box, withGap))) return false;
      return !dotBoxes.some(([other, box]) => other !== dot && overlap(box, withRim));
    }
    const { top, bottom } = boxAround(dot);
    const [above, below] = [top - size / 4, bottom + size];
    const baseline = [above, below].find(isFree) ?? (dot.matches(".chosen") ? above : undefined);
    label.classList.toggle("crowded", baseline === undefined);
    if (baseline === undefined) continue;
    taken.push(boxAt(baseline, gap + size / 4));
    label.setAttribute("x", String(x));
    label.setAttribute("y", String(baseline));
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
