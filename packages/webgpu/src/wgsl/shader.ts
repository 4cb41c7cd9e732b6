/** A storage buffer, as a shader sees it. */
export interface Binding {
  readonly name: string;
  /** The type of its entries (f32). */
  readonly type?: string;
  readonly writes?: boolean;
}

/**
 * A compute shader. Its body has `group`, the index of the workgroup over all dispatches of a launch, and `thread`. The
 * uniform `given` holds the words, as u32, and the scalars.
 */
export interface Shader {
  /** The kind of kernel, for counts and error messages. */
  readonly name: string;
  readonly threads: number;
  readonly words: readonly string[];
  readonly scalars: number;
  readonly bindings: readonly Binding[];
  /** Functions, constants and workgroup memory. */
  readonly declarations: string;
  readonly body: string;
}

/** `firstGroup` and `zero` come before the shader's own words. */
const HEADER_WORDS = 2;

export function sourceOf({ threads, words, scalars, bindings, declarations, body }: Shader): string {
  const members = ["firstGroup", "zero", ...words].map((name) => `${name}: u32`);
  if (scalars > 0) members.push(`@align(16) scalars: array<vec4f, ${Math.ceil(scalars / 4)}>`);
  const buffers = bindings.map(
    ({ name, type = "f32", writes }, k) =>
      `@group(0) @binding(${k + 1}) var<storage, ${writes ? "read_write" : "read"}> ${name}: array<${type}>;`,
  );
  return `struct Given { ${members.join(", ")} }
@group(0) @binding(0) var<uniform> given: Given;
${buffers.join("\n")}
${declarations}
@compute @workgroup_size(${threads})
fn main(@builtin(workgroup_id) groupId: vec3u, @builtin(local_invocation_index) thread: u32) {
let group = given.firstGroup + groupId.x;
${body}
}`;
}

/** The size of `given`, in words. */
export function parameterWords(shader: Shader): number {
  return firstScalar(shader) + roundUp(shader.scalars, 4);
}

/** Lays `given` out from the byte `start` on. */
export function writeParameters(
  view: DataView,
  start: number,
  shader: Shader,
  firstGroup: number,
  words: Readonly<Record<string, number>>,
  scalars: ArrayLike<number> = [],
): void {
  const values = [firstGroup, 0, ...shader.words.map((name) => words[name])];
  for (const [k, value] of values.entries()) view.setUint32(start + 4 * k, value, true);
  const first = start + 4 * firstScalar(shader);
  for (let k = 0; k < shader.scalars; k++) view.setFloat32(first + 4 * k, scalars[k], true);
}

function firstScalar({ words }: Shader): number {
  return roundUp(HEADER_WORDS + words.length, 4);
}

export function roundUp(value: number, step: number): number {
  return Math.ceil(value / step) * step;
}

/** [make(0), …, make(count − 1)] */
export function times<T>(count: number, make: (k: number) => T): T[] {
  return Array.from({ length: count }, (_, k) => make(k));
}

/** `count` pieces of code, one after another. */
export function unroll(count: number, make: (k: number) => string): string {
  return times(count, make).join("\n");
}
