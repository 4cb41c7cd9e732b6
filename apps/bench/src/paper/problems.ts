/** The paper's operators, in the form of problem files. */
import type { Mesh } from "./lab.js";

type Keys = Readonly<Record<string, unknown>>;

export const XYZ: readonly string[] = ["x", "y", "z"];

/** Equation (4.1), along one coordinate. */
export const latticeTerm = (x: string): string => `${x}^2 + 100*sin(pi*${x}/4)^2`;
export const LATTICE: string = XYZ.map(latticeTerm).join(" + ");
/** Equation (2.6). */
export const WELLS = "1600*(sin(pi*x/4)^2 + sin(pi*y/4)^2 + sin(pi*z/4)^2) + x^2 + 2*y^2 + 3*z^2";
/** Equation (3.1), with the paper's separable part. */
export const QUARTIC = {
  potential: "-0.8*(x^2 + y^2) + 0.15*(x^2 + y^2)^2 + 3*z^2",
  separable: "x^2 + y^2 + 3*z^2",
} as const;
/** Equation (3.2), with the paper's separable part. */
export const STIRRER = {
  potential: "x^2 + y^2 + 4*z^2 + 8*exp(-((x - 1)^2 + y^2))",
  separable: "x^2 + y^2 + 4*z^2",
} as const;

/** The key `axes`. */
export function axesOf({ axis }: Mesh, names: readonly string[] = XYZ): Keys {
  return { axes: Object.fromEntries(names.map((name) => [name, axis])) };
}

/** Equations (6.1) to (6.3): two particles in 4 or 6 dimensions, or three in 9, with the traps as the separable part. */
export function coulomb(mesh: Mesh, softening: number): Keys {
  const count = mesh.dimensions === 9 ? 3 : 2;
  const names = XYZ.slice(0, mesh.dimensions / count);
  const squares = (suffix: string | number): string => names.map((name) => `${name}${suffix}^2`).join(" + ");
  return {
    ...axesOf(mesh, names),
    particles: { count, trap: squares(""), pair: { coulomb: { strength: 1, softening } } },
    separable: Array.from({ length: count }, (_, j) => squares(j + 1)).join(" + "),
  };
}
