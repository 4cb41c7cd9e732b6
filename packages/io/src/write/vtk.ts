import { InputError, PRECISIONS, type Values } from "@sem/core";
import { element } from "../pictures/markup.js";
import { bytesOf, type WriteAt } from "./field-bytes.js";
import { eachSlab, product, type Samples, shapeOf } from "./samples.js";

/** Each appended array follows its length in bytes, as a UInt64, which lets it pass 4 GB. */
const LENGTH_BYTES = 8;
const DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n';

/** One real array of the file: a part of one component of a field. */
interface Channel {
  readonly name: string;
  readonly part: "real" | "imag" | "density";
  /** Its index on each axis that numbers components, and 0 on the others. */
  readonly indices: readonly number[];
  readonly offset: number;
}

/**
 * Streams fields on one grid of up to three directions to a VTK rectilinear grid (.vtr), whose X, Y and Z are those
 * directions in order. Each component is an array of its own, and a complex one is three: `.real`, `.imag`, `.density`.
 */
export async function writeVtk(write: WriteAt, fields: Readonly<Record<string, Samples>>): Promise<void> {
  const named = Object.entries(fields);
  if (new Set(named.map(([, samples]) => `${shapeOf(samples)}`)).size !== 1) {
    throw new InputError("fields", "do not share a grid; give one or more, all of one shape.");
  }
  const directions = named[0][1].axes.filter(({ discrete }) => !discrete);
  if (directions.length < 1 || directions.length > 3) {
    throw new InputError("fields", `have ${directions.length} directions, and VTK takes one to three; write a view.`);
  }
  const axes = [0, 1, 2].map((k) => directions[k] ?? { name: "unused", points: Float64Array.of(0) });
  const size = product(shapeOf({ axes }));
  const blocks: [offset: number, bytes: number][] = [];
  const tags: string[] = [];
  let end = 0;
  const append = (Name: string, count: number, width: number): number => {
    const offset = end;
    tags.push(element("DataArray", { type: `Float${8 * width}`, Name, format: "appended", offset: `${offset}` }));
    blocks.push([offset, count * width]);
    end += LENGTH_BYTES + count * width;
    return offset + LENGTH_BYTES;
  };
  const places = axes.map(({ name, points }) => append(name, points.length, 8));
  const channels = named.map(([name, samples]) =>
    channelsOf(name, samples).map((own) => ({
      ...own,
      offset: append(own.name, size, PRECISIONS[samples.precision].bytes),
    })),
  );

  const extent = axes.map(({ points }) => `0 ${points.length - 1}`).join(" ");
  const piece = element(
    "Piece",
    { Extent: extent },
    `\n${element("Coordinates", {}, ...tags.slice(0, 3))}`,
    `\n${element("PointData", { Scalars: channels[0][0].name }, ...tags.slice(3))}\n`,
  );
  const head = new TextEncoder().encode(
    `${DECLARATION}<VTKFile type="RectilinearGrid" version="1.0" byte_order="LittleEndian" header_type="UInt64">\n` +
      `${element("RectilinearGrid", { WholeExtent: extent }, piece)}\n<AppendedData encoding="raw">_`,
  );
  await write(head, 0);
  const place: WriteAt = (bytes, offset) => write(bytes, head.length + offset);
  for (const [offset, bytes] of blocks) await place(bytesOf(BigUint64Array.of(BigInt(bytes))), offset);
  for (const [k, { points }] of axes.entries()) await place(bytesOf(points), places[k]);
  for (const [k, [, samples]] of named.entries()) await writeTransposed(samples, channels[k], place);
  await place(new TextEncoder().encode("\n</AppendedData>\n</VTKFile>\n"), end);
}

/** A ParaView collection (.pvd), which plays files as the frames of a film. Their paths are relative to it. */
export function vtkCollection(
  frames: readonly {
    /** The path of a .vtr file. */
    readonly file: string;
    /** Its time. */
    readonly time: number;
  }[],
): string {
  const sets = frames.map(({ file, time }) => `${element("DataSet", { timestep: `${time}`, part: 0, file })}\n`);
  return `${DECLARATION}<VTKFile type="Collection" version="1.0">\n<Collection>\n${sets.join("")}</Collection>\n</VTKFile>\n`;
}

function channelsOf(name: string, { axes, complex }: Samples): Omit<Channel, "offset">[] {
  const components = axes.reduce(
    (list, axis) =>
      list.flatMap((own) =>
        axis.discrete
          ? Array.from(axis.points, (_, k) => ({ name: `${own.name}.${axis.name}${k}`, indices: [...own.indices, k] }))
          : { ...own, indices: [...own.indices, 0] },
      ),
    [{ name, indices: [] as number[] }],
  );
  return components.flatMap((own): Omit<Channel, "offset">[] =>
    complex
      ? (["density", "real", "imag"] as const).map((part) => ({ ...own, name: `${own.name}.${part}`, part }))
      : [{ ...own, part: "real" }],
  );
}

/** VTK runs fastest along X, and C order along Z. A slab across Y is made of long runs in both orders. */
async function writeTransposed(samples: Samples, channels: readonly Channel[], write: WriteAt): Promise<void> {
  const shape = shapeOf(samples);
  const spatial = samples.axes.flatMap(({ discrete }, k) => (discrete ? [] : k));
  // A line is cut along its only direction.
  const [x, y, z] = spatial.length === 1 ? [-1, spatial[0], -1] : [...spatial, -1];
  const [columns, layers] = [shape[x] ?? 1, shape[z] ?? 1];
  await eachSlab(samples, y, async (slab, from, count) => {
    const strides = shape.map((_, k) => product(shape.with(y, count).slice(k + 1)) * (samples.complex ? 2 : 1));
    const [alongX, alongY, alongZ] = [x, y, z].map((axis) => strides[axis] ?? 0);
    const run = count * columns;
    const turned = new (slab instanceof Float32Array ? Float32Array : Float64Array)(run * layers);
    for (const { part, indices, offset } of channels) {
      const first = indices.reduce((sum, index, k) => sum + index * strides[k], part === "imag" ? 1 : 0);
      for (let j = 0; j < count; j++) {
        for (let i = 0; i < columns; i++) {
          const start = first + i * alongX + j * alongY;
          for (let k = 0; k < layers; k++) turned[k * run + j * columns + i] = read(slab, start + k * alongZ, part);
        }
      }
      // A slab that is the whole field is one run.
      const length = count === shape[y] ? turned.length : run;
      for (let k = 0; k * length < turned.length; k++) {
        const position = (k * shape[y] + from) * columns * turned.BYTES_PER_ELEMENT;
        await write(bytesOf(turned.subarray(k * length, (k + 1) * length)), offset + position);
      }
    }
  });
}

function read(slab: Values, index: number, part: Channel["part"]): number {
  return part === "density" ? slab[index] ** 2 + slab[index + 1] ** 2 : slab[index];
}
