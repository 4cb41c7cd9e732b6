const WRITERS = {
  b1: "setUint8",
  i1: "setInt8",
  u1: "setUint8",
  i2: "setInt16",
  u2: "setUint16",
  i4: "setInt32",
  u4: "setUint32",
  i8: "setBigInt64",
  u8: "setBigUint64",
  f2: "setUint16",
  f4: "setFloat32",
  f8: "setFloat64",
  c8: "setFloat32",
  c16: "setFloat64",
};

/** A .npy file with any header. */
export function withHeader(header, data = new Uint8Array(0), version = 1) {
  const lead = Buffer.alloc(version === 1 ? 10 : 12);
  lead.set([0x93, ...Buffer.from("NUMPY"), version, 0]);
  lead.writeUIntLE(header.length, 8, lead.length - 8);
  return Buffer.concat([lead, Buffer.from(header), data]);
}

/** A .npy file of numbers in their stored order. Those of f2 are its bits. */
export function npy(numbers, shape, { descr = "<f8", fortran = false, version = 1 } = {}) {
  const bytes = Number(descr.slice(2)) / (descr[1] === "c" ? 2 : 1);
  const writer = WRITERS[descr.slice(1)];
  const view = new DataView(new ArrayBuffer(numbers.length * bytes));
  for (const [k, value] of numbers.entries()) {
    view[writer](k * bytes, writer.includes("Big") ? BigInt(value) : value, descr[0] !== ">");
  }
  const header = `{'descr': '${descr}', 'fortran_order': ${fortran ? "True" : "False"}, 'shape': (${shape},), }\n`;
  return withHeader(header, new Uint8Array(view.buffer), version);
}
