import { abs2, add, type Expression, type Field, InputError, inner, mul, scoped, sub } from "@sem/core";
import type { SplitOperator } from "@sem/direct";

/** ⟨ψ, Hψ⟩ by parts: `kinetic`, `potential` and, if H has a rotation or a coupling, `coupling`. It takes two fields. */
export function energyParts(H: SplitOperator, state: Field): Promise<Record<string, number>> {
  return scoped(async (scope) => {
    const { grid, separable, remainder = 0, coupling } = H;
    if (state?.kind !== "field") throw new InputError("state", "is not a field; give a field of the grid.");
    // With a mean square of 1, and energies in units of the zero-point energy, f32 holds every product.
    const [norm, root, unit] = [await grid.norm(state), await grid.norm(1), separable.zeroPoint];
    const [u, image] = [0, 1].map(() => scope.own(grid.field({ complex: state.complex || H.complex })));
    grid.assign(u, mul(state, root / (norm || 1)));
    const energy = async (density: Expression): Promise<number> =>
      (await grid.integrate(mul(density, 1 / unit))) * unit * (norm / root) ** 2;
    separable.apply(u, image);
    const kinetic = await energy(inner(u, sub(image, mul(separable.potential, u))));
    const potential = await energy(mul(add(separable.potential, remainder), abs2(u)));
    coupling?.apply(u, image);
    return { kinetic, potential, ...(coupling && { coupling: await energy(inner(u, image)) }) };
  });
}
