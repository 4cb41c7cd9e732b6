/** Bytes of WebAssembly, nested as the expressions that they came from. Operands come before their operation. */
export type Code = readonly (number | Code)[];

/** The code that reads a local variable. It also names the variable. */
export type Local = readonly number[];

export const TYPE = { i32: 0x7f, f64: 0x7c, v128: 0x7b } as const;

/** The pages of 64 KiB that 32-bit addresses reach. */
export const MOST_PAGES: number = 65536;

/** The functions of `Math` that every module imports, in the order of their indices. */
export const IMPORTED = ["sin", "cos"] as const;

/** LEB128 of a number from 0 to 2³² − 1. */
export function unsigned(value: number): number[] {
  return value < 128 ? [value] : [(value & 127) | 128, ...unsigned(value >>> 7)];
}

/** LEB128 of a 32-bit number with a sign. */
export function signed(value: number): number[] {
  return value >= -64 && value < 64 ? [value & 127] : [(value & 127) | 128, ...signed(value >> 7)];
}

/** The variables of a function that is being written. Its parameters are 32-bit integers, and it has no result. */
export class Routine {
  readonly parameters: readonly Local[];
  readonly types: number[] = [];
  readonly #named: Map<string, Local> = new Map();

  constructor(parameters: number) {
    this.parameters = Array.from({ length: parameters }, (_, index) => [0x20, index]);
  }

  local(type: keyof typeof TYPE): Local {
    return [0x20, ...unsigned(this.parameters.length + this.types.push(TYPE[type]) - 1)];
  }

  locals(type: keyof typeof TYPE, count: number): Local[] {
    return Array.from({ length: count }, () => this.local(type));
  }

  /** Vector variables for passing use. The same name gives the same variable. */
  temporaries(...names: string[]): Local[] {
    for (const name of names) if (!this.#named.has(name)) this.#named.set(name, this.local("v128"));
    return names.map((name) => this.#named.get(name) as Local);
  }
}

/** Collects functions into a module that imports `env.memory` and {@link IMPORTED}, and exports the last as `run`. */
export class ModuleWriter {
  readonly #functions: { parameters: number; body: number[] }[] = [];
  readonly #indices: Map<string, number> = new Map();

  /** Adds a function, unless an equal one is there already, and returns the instruction that calls it. */
  define(parameters: number, write: (routine: Routine, ...parameters: Local[]) => Code): Code {
    const routine = new Routine(parameters);
    const code = write(routine, ...routine.parameters);
    const body = flatten([list(routine.types.map((type) => [1, type])), code, 0x0b]);
    const key = `${parameters}:${body.join()}`;
    const index = this.#indices.get(key) ?? this.#functions.push({ parameters, body }) - 1;
    this.#indices.set(key, index);
    return [0x10, unsigned(IMPORTED.length + index)];
  }

  bytes(shared: boolean): Uint8Array<ArrayBuffer> {
    const functions = this.#functions;
    const signatures = functions.map(({ parameters }) => [0x60, list(Array(parameters).fill([TYPE.i32])), 0]);
    const memory = [text("env"), text("memory"), 2, shared ? 3 : 1, 0, unsigned(MOST_PAGES)];
    const sections: [id: number, entries: Code[]][] = [
      [1, [[0x60, 1, TYPE.f64, 1, TYPE.f64], ...signatures]],
      [2, [memory, ...IMPORTED.map((name) => [text("math"), text(name), 0, 0])]],
      [3, functions.map((_, index) => unsigned(index + 1))],
      [7, [[text("run"), 0, unsigned(IMPORTED.length + functions.length - 1)]]],
      [10, functions.map(({ body }) => sized(body))],
    ];
    const header = [0x00, 0x61, 0x73, 0x6d, 1, 0, 0, 0];
    return new Uint8Array(flatten([header, sections.map(([id, entries]) => [id, sized(flatten(list(entries)))])]));
  }
}

function list(entries: readonly Code[]): Code {
  return [unsigned(entries.length), entries];
}

function sized(bytes: readonly number[]): Code {
  return [unsigned(bytes.length), bytes];
}

function text(name: string): Code {
  return sized([...name].map((letter) => letter.charCodeAt(0)));
}

function flatten(code: Code, bytes: number[] = []): number[] {
  for (const part of code) {
    if (typeof part === "number") bytes.push(part);
    else flatten(part, bytes);
  }
  return bytes;
}
