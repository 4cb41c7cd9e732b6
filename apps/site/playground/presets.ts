/** A problem file to start from. It starts with a comment that says what to look for. */
export interface Preset {
  readonly group: string;
  readonly name: string;
  readonly text: string;
}

const axes = (names: string, reach: number, degree: number, cells: number): string =>
  [
    "axes:",
    ...[...names].map((name) => `  ${name}: { range: [-${reach}, ${reach}], degree: ${degree}, cells: ${cells} }`),
  ].join("\n");

/** The presets. The first runs when the page opens. */
export const PRESETS: readonly Preset[] = [
  {
    group: "Eigenstates",
    name: "Three quantum dots, 2D",
    text: `# Tunnelling splits the lowest level of one dot into a single level and a pair.
task: eigenstates
states: 6
${axes("xy", 6, 16, 5)}
constants:
  r2: x^2 + y^2
kinetic: 1/2
potential: r2^2/8 - (3*x^2*y - y^3)/2
`,
  },
  {
    group: "Eigenstates",
    name: "Double well, 1D",
    text: `# Below the barrier the levels come in pairs, split by tunnelling.
task: eigenstates
states: 6
${axes("x", 4, 16, 10)}
kinetic: 1/2
potential: 6*((x/1.5)^2 - 1)^2
`,
  },
  {
    group: "Eigenstates",
    name: "Coupled oscillators, 2D",
    text: `# The frequencies are 1 and 2, so the levels are 1.5, 2.5, 3.5, 3.5, 4.5, 4.5.
task: eigenstates
states: 6
${axes("xy", 6, 16, 4)}
kinetic: 1/2
potential: (x + y)^2/4 + (x - y)^2
`,
  },
  {
    group: "Eigenstates",
    name: "Trap with a stirrer, 3D",
    text: `# On finer grids the lowest level tends to 5.286155367.
task: eigenstates
states: 3
${axes("xyz", 5, 14, 3)}
potential: x^2 + y^2 + 4*z^2 + 8*exp(-(x - 1)^2 - y^2)
`,
  },
  {
    group: "Eigenstates",
    name: "Two electrons on a line",
    text: `# Helium in 1D, at the energy -2.23826. The axes are the two positions.
task: eigenstates
states: 3
${axes("x", 16, 10, 12)}
kinetic: 1/2
particles:
  count: 2
  trap: -2/sqrt(x^2 + 1)
  pair: 1/sqrt(r^2 + 1)
`,
  },
  {
    group: "Condensates",
    name: "Bright soliton, 1D",
    text: `# Attraction holds the gas together. The energy is -1/6, and μ is -1/2.
task: ground-state
${axes("x", 16, 12, 16)}
kinetic: 1/2
potential: 0
interaction: -2
initial: exp(-x^2)
`,
  },
  {
    group: "Condensates",
    name: "Optical lattice, 2D",
    text: `# Repulsion spreads the gas over the wells of the lattice.
task: ground-state
${axes("xy", 8, 12, 10)}
kinetic: 1/2
potential: (x^2 + y^2)/2 + 12*(sin(2*x)^2 + sin(2*y)^2)
interaction: 500
`,
  },
  {
    group: "Condensates",
    name: "Ring trap, 3D",
    text: `# A laser beam along z pierces the cloud. Try the plane x, z.
task: ground-state
${axes("xyz", 6, 12, 4)}
kinetic: 1/2
potential: (x^2 + y^2 + 4*z^2)/2 + 20*exp(-x^2 - y^2)
interaction: 300
`,
  },
  {
    group: "Wave packets",
    name: "Tunnelling, 1D",
    text: `# The barrier is higher than the packet's mean energy, yet a part passes.
task: evolve
${axes("x", 40, 12, 40)}
kinetic: 1/2
potential: 2.4*exp(-2*x^2)
initial: exp(-(x + 15)^2/16 + 2*i*x)/(8*pi)^0.25
time: { end: 16, step: 0.04, samples: 200 }
observables: { passed: "where(x > 0, 1, 0)" }
`,
  },
  {
    group: "Wave packets",
    name: "Double slit, 2D",
    text: `# The waves from two slits interfere. A layer along the walls absorbs them.
task: evolve
${axes("xy", 12, 12, 12)}
constants:
  slits: exp(-(abs(y) - 1.5)^4*6)
  layer: max(abs(x) - 9, 0)^2 + max(abs(y) - 9, 0)^2
kinetic: 1/2
potential: 40*exp(-6*x^2)*(1 - slits) - 4*i*layer
initial: exp(-((x + 5)^2 + y^2/2)/4 + 4*i*x)/(8*pi^2)^0.25
time: { end: 3, step: 0.025, samples: 60 }
`,
  },
  {
    group: "Wave packets",
    name: "Orbit in a trap, 3D",
    text: `# The packet keeps its shape. Its centre is at x = 2 cos t, y = 2 sin t.
task: evolve
${axes("xyz", 6, 16, 3)}
kinetic: 1/2
potential: (x^2 + y^2 + z^2)/2
initial: exp(-((x - 2)^2 + y^2 + z^2)/2 + 2*i*y)/pi^0.75
time: { end: 2*pi, samples: 60 }
observables: { x: x, y: y }
`,
  },
  {
    group: "Phase fields",
    name: "Spinodal decomposition, 2D",
    text: `# A noisy mixture separates into two phases, whose domains then coarsen.
task: cahn-hilliard
axes:
  x: { range: [-1, 1], degree: 8, cells: 14, boundary: periodic }
  y: { range: [-1, 1], degree: 8, cells: 14, boundary: periodic }
epsilon: 0.035
mobility: 0.002
initial: 0
noise: 0.05
time: { end: 3, step: 0.004, samples: 75 }
`,
  },
];
