// The part of D3 that the page uses, for the type checker.

declare namespace D3 {
  type Node = { gene: number; x: number; y: number };
  type Force = { strength(value: number): Force; distance(value: number): Force; iterations(count: number): Force; theta(value: number): Force };
  type Simulation = {
    force(name: string, force: Force): Simulation;
    alphaDecay(decay: number): Simulation;
    stop(): Simulation;
    tick(steps: number): Simulation;
  };
  type Transform = { k: number; toString(): string };
  type Selection = { call(zoom: Zoom): Selection };
  type Zoom = {
    scaleExtent(extent: [number, number]): Zoom;
    translateExtent(extent: [[number, number], [number, number]]): Zoom;
    filter(accepts: (event: { type: string; ctrlKey: boolean; touches?: TouchList }) => boolean): Zoom;
    on(type: "zoom" | "end", listener: (event: { transform: Transform }) => void): Zoom;
    scaleBy(selection: Selection, factor: number): void;
    transform(selection: Selection, transform: Transform): void;
  };
}

declare const d3: {
  forceSimulation(nodes: D3.Node[]): D3.Simulation;
  forceLink(links: { source: D3.Node; target: D3.Node }[]): D3.Force;
  forceManyBody(): D3.Force;
  forceX(): D3.Force;
  forceY(): D3.Force;
  select(element: Element): D3.Selection;
  zoom(): D3.Zoom;
  zoomIdentity: D3.Transform;
};
