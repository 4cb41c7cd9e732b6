import { Backend, type Driver } from "@sem/core/driver";
import { asSemError, BackendFault } from "./foreign-errors.js";

/**
 * A backend of the bundle's `@sem/core` on the driver of a contributor's. Fields, kernels and the count of memory are
 * then all of one copy, and only the driver's contract, which is plain data, passes between the two.
 */
export function adapt(foreign: Pick<Backend, "driver" | "dispose">, specifier: string): Backend {
  const rethrow = (error: unknown): never => {
    throw asSemError(error) ?? new BackendFault(specifier, error);
  };
  return new Backend(translating<Driver>(foreign.driver, rethrow, { dispose: () => foreign.dispose() }));
}

/**
 * A view of `target` whose methods hand their errors to `rethrow`, as do those of the steps that it prepares and of its
 * team. It forwards every member, so an optional hook needs no mention here. Buffers pass as they are.
 */
function translating<T extends object>(target: T, rethrow: (error: unknown) => never, overrides: Partial<T> = {}): T {
  const invoke = (name: string, method: (...args: unknown[]) => unknown, args: unknown[]): unknown => {
    try {
      const value = method.apply(target, args);
      if (value instanceof Promise) return value.catch(rethrow);
      return name.startsWith("prepare") && value ? translating(value as object, rethrow) : value;
    } catch (error) {
      return rethrow(error);
    }
  };
  // A proxy of the target itself could not stand for the members of a frozen one.
  return new Proxy({} as T, {
    has: (_, name) => name in target,
    get(_, name) {
      const member = Reflect.get(Object.hasOwn(overrides, name) ? overrides : target, name) as unknown;
      if (name === "team" && member) return translating(member as object, rethrow);
      if (typeof member !== "function") return member;
      return (...args: unknown[]) => invoke(String(name), member as (...args: unknown[]) => unknown, args);
    },
  });
}
