import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { InputError } from "@sem/core";
import { readNpy, readTable } from "@sem/io";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { npy, withHeader } from "./npy-support.js";
import { withReader } from "./python.js";

const file = (content) => new Blob([content]);
const numbersOf = async (content, options?) => [...(await readTable(file(content), "v.csv", options)).values];

/** Seeded damage: bytes that are replaced, put in or taken out, and a cut. */
const damaged = (samples, bytes) =>
  fc
    .tuple(
      fc.constantFrom(...samples),
      fc.array(fc.tuple(fc.nat(200), fc.nat(2), fc.array(bytes, { maxLength: 3 })), { maxLength: 4 }),
      fc.option(fc.nat(200), { freq: 2 }),
    )
    .map(([sample, edits, cut]) => {
      const content = [...sample];
      for (const [at, drop, added] of edits) content.splice(at % (content.length + 1), drop, ...added);
      return Uint8Array.from(content.slice(0, cut ?? undefined));
    });

/** Whether a reader gives a value that passes, or one line that names the file and a mend. */
const isClear = (reading, passes) =>
  reading.then(passes, (error) => error instanceof InputError && /^f: [^\n]+; [^\n]+\.$/.test(error.message));

describe(".npy", () => {
  const types = ["i1", "u1", "i2", "u2", "i4", "u4", "i8", "u8", "f4", "f8", "c8", "c16"];

  test.each(types.flatMap((type) => [`<${type}`, `>${type}`]))("reads %s in each version", async (descr) => {
    const numbers = [1, descr[1] === "u" ? 200 : -2, 3, 4, 5, 100];
    const complex = descr[1] === "c";
    for (const version of [1, 2, 3]) {
      const shape = complex ? [3] : [2, 3];
      const array = await readNpy(file(npy(numbers, shape, { descr, version, fortran: version === 2 })), "f");
      expect(array).toMatchObject({ shape, complex, fortranOrder: version === 2 });
      expect([...(await array.read(1, 2))]).toEqual(complex ? numbers.slice(2) : numbers.slice(1, 3));
    }
  });

  withReader("numpy", "the files that NumPy writes", (python) =>
    test("reads what NumPy writes, in every type, order and version", async ({ onTestFinished }) => {
      const folder = mkdtempSync(join(tmpdir(), "sem-read-"));
      onTestFinished(() => rmSync(folder, { recursive: true }));
      const script = `
import itertools
out = []
types = [end + kind for kind in ${JSON.stringify([...types, "b1", "f2"])} for end in "<>"]
for k, (descr, order, version) in enumerate(itertools.product(types, "CF", (1, 2, 3))):
    a = np.arange(24).reshape(2, 3, 4) - (0 if "u" in descr else 7)
    a = (a * (1 - 2j) / 3 if "c" in descr else a / 3 if "f" in descr else a).astype(descr, order=order)
    with open(str(k), "wb") as f: np.lib.format.write_array(f, a, (version, 0))
    flat = a.ravel(order)
    out.append([order == "F", flat.astype(complex).view(float) if "c" in descr else flat.astype(float)])
np.savetxt("table", [[-1.5, 1 / 3], [2, 1e-300]], header="x V")`;
      const written = python(folder, script);
      expect(written.length).toBe(168);
      for (const [k, [fortranOrder, numbers]] of written.entries()) {
        const array = await readNpy(file(readFileSync(join(folder, `${k}`))), "f");
        expect([array.shape, array.fortranOrder, [...(await array.read(0, 24))]]).toEqual([
          [2, 3, 4],
          fortranOrder,
          numbers,
        ]);
      }
      expect(await numbersOf(readFileSync(join(folder, "table")))).toEqual([-1.5, 1 / 3, 2, 1e-300]);
    }),
  );

  test("reads half precision", async () => {
    const array = await readNpy(file(npy([0x3c00, 0xc100, 1, 0x7bff, 0x7c00], [5], { descr: "<f2" })), "f");
    expect([...(await array.read(0, 5))]).toEqual([1, -2.5, 2 ** -24, 65504, Infinity]);
  });

  const header = (descr, shape) => withHeader(`{'descr': ${descr}, 'fortran_order': False, 'shape': ${shape}}`);
  test.each([
    [header("'|O'", "(2,)"), /pickled/],
    [header("[('a', '<f8')]", "(2,)"), /named fields/],
    [header("'<U3'", "(2,)"), /type "<U3"/],
    [header("'<f8'", "(99999999999, 99999999999)"), /cut short/],
    [header("'<f8'", "(-1,)"), /no valid shape/],
    [header("'<f8'", "(0, 3)"), /empty/],
    [header("'<f8'", `(${"1,".repeat(65)})`), /more than 64 axes/],
    [withHeader(" ".repeat(70_000), undefined, 2), /header of over/],
    [npy([1, 2], [1]), /more than one array/],
    [npy([1], [1], { version: 4 }), /version 4/],
  ])("refuses a file, and says why: %#", async (bytes, message) => {
    await expect(readNpy(file(bytes), "f")).rejects.toThrow(message);
  });

  test("gives only clear errors for damaged files", async () => {
    const samples = [npy([1, 2, 3, 4], [2, 2]), npy([1, 2], [1], { descr: ">c8", version: 2, fortran: true })];
    const bytes = fc.oneof(fc.nat(255), fc.constantFrom(...Buffer.from("0129,()'<>fciO")));
    const holdsAll = async ({ shape, complex, read }) => {
      const size = shape.reduce((count, length) => count * length, 1);
      return (await read(0, size)).length === size * (complex ? 2 : 1);
    };
    const property = fc.asyncProperty(damaged(samples, bytes), (content) =>
      isClear(readNpy(file(content), "f"), holdsAll),
    );
    await fc.assert(property, { seed: 8, numRuns: 3000 });
  });
});

describe("tables", () => {
  const clean = "x,V\n-1.5,0.001\n0,1234.5\n2,-3\n";
  const utf16 = (text) => Buffer.from(text, "utf16le");

  test.each(
    Object.entries({
      "a byte-order mark": `\uFEFF${clean}`,
      "UTF-16 with tabs": utf16(`\uFEFF${clean.replaceAll(",", "\t")}`),
      "UTF-16BE without a mark": utf16(clean).swap16(),
      "Windows-1252": Buffer.from(`Schr\xf6dinger\r\n${clean.replaceAll("-", "\x96")}\x1a`, "latin1"),
      "old Mac line ends": clean.replaceAll("\n", "\r"),
      "semicolons and decimal commas": "sep=;\nx;V\n-1,5;0,001\n0;1.234,5\n2;-3",
      "spaces and decimal commas": "-1,5 1,0E-3\n0 1234,5\n2 -3",
      quotes: '"x","V, total"\n"-1,5","0,001"\n"0","1 234,5"\n="2","-3"',
      thousands: 'x,V\n-1.5,0.001\n0,"1,234.5"\n2,-3',
      "titles, comments and blank rows":
        "Run 7, May 2024\n\n% a, b\nx,V\nnm,eV\n,\n-1.5, .001,\n\n# c\n0,1234.5 # d\n2,-3\n,,\n",
      Fortran: "  -1.5D+00   1.0D-3\n   0.0d0   0.12345+004\n  +2.  -3.",
      "a Unicode minus": clean.replaceAll("-", "−").replace("0.001", "1e−3"),
      "an empty first column": ";x;V\n;-1.5;0.001\n;0;1234.5\n;2;-3",
      "a space before each comma": "-1.5 ,0.001\n0    ,1234.5\n2    ,-3",
      "a Markdown fence": `\`\`\`csv\n${clean}\`\`\`\n`,
      "full-width digits": clean.replace("-1.5", "－１．５"),
      "columns of text": 'day,x,name,V\n2024-05-01,-1.5,"a, b",0.001\n2024-05-02,0,,1234.5\n2024-05-03,2,n/a,-3',
      "a column of text between spaces": "x V note\n-1.5 0.001 ok\n0 1234.5 checked by hand\n2 -3",
      "a column with few notes": "x;V;note\n-1,5;0,001;\n0;1234,5;run 7\n2;-3;",
      "runs of tabs": "-1.5\t\t0.001\n0\t1234.5\n2\t\t\t-3",
    }),
  )("reads %s", async (_, content) => {
    expect(await numbersOf(content)).toEqual([-1.5, 0.001, 0, 1234.5, 2, -3]);
  });

  test("finds the headers", async () => {
    expect(await readTable(file("A title\nx (nm)  V [eV]\n1 2"), "f")).toMatchObject({
      headers: [
        ["A", "title"],
        ["x(nm)", "V[eV]"],
      ],
    });
    expect(await readTable(file("# y x V\n1 2 3"), "f")).toMatchObject({ headers: [], remarks: [["y", "x", "V"]] });
    expect(await readTable(file("V,name,x\n1,a,2"), "f")).toMatchObject({ headers: [["V", "x"]], places: [0, 2] });
    expect(await numbersOf("1 ,2\n3 ,4")).toEqual([1, 2, 3, 4]);
  });

  test("asks which mark 1,234 has, unless another cell shows it", async () => {
    await expect(numbersOf("1\t1,234\n2\t5")).rejects.toThrow(/"1,234" on line 1.*decimal: point or decimal: comma/);
    await expect(numbersOf("1;1.234\n2;5")).rejects.toThrow(/decimals or thousands/);
    expect(await numbersOf("1\t1,234\n2\t5", { decimal: "point" })).toEqual([1, 1234, 2, 5]);
    expect(await numbersOf("1\t1,234\n2\t0,5")).toEqual([1, 1.234, 2, 0.5]);
    expect(await numbersOf("1;1.234\n2;1.000,5")).toEqual([1, 1234, 2, 1000.5]);
    expect(await numbersOf("1,5\n2,5", { decimal: "comma" })).toEqual([1.5, 2.5]);
  });

  test.each([
    ["", /is empty/],
    ["x,V\n0,abc\n1,2", /"0,abc" on line 2/],
    ["x,V\n0,\n1,2", /"0," on line 2/],
    ["x,V\n0,NaN\n1,NaN\n2,2", /"NaN" on line 2/],
    ["V\n1.5 eV\n2\n3", /"1.5 eV" on line 2/],
    ["inf\n1\n2", /"inf" on line 1/],
    ["1\n#N/A\n2", /"#N\/A" on line 2/],
    ["x;V\n#WERT!;1\n2;3", /"#WERT!" on line 2/],
    ["x,y,V\n,0,1\n0,1,2", /an empty cell on line 2/],
    ["x,V,error\n0,1 eV,0.1\n1,2 eV,0.1", /"1 eV" on line 2/],
    ["x,V,error\n0,nan,0.1\n1,nan,0.1", /"nan" on line 2/],
    ["x,V,error\n0,,0.1\n1,,0.1", /an empty cell on line 2/],
    ["x,V,note\n0,1,a\n1,2,b\n2,3,5,c", /"a" on line 2/],
    ["x,V,note\n0,1,a\n1,2,b\n2,3,c,5", /3 numbers on line 4/],
    ["(0+0j) (1.5e+00-2.0e+00j)", /imaginary part in a column each/],
    ["0,1\n1,1e999", /"1e999" on line 2, which is not a finite/],
    ["0,1,2\n1,,2", /an empty cell on line 2/],
    ["0,1\n0,5,2,5", /4 filled cells on line 2.*decimal commas/],
    ["0;0,5\n1;0.5", /"0,5" on line 1, but has "0.5" on line 2/],
    ["0;0,5\n1;1.125", /one decimal mark/],
    ["a,1\nb,2", /no row of numbers/],
    ["1 ".repeat(2 ** 20), /a line of 1048576/],
  ])("refuses a table, and names the place: %#", async (content, message) => {
    await expect(numbersOf(content)).rejects.toThrow(message);
  });

  test("counts lines and keeps characters across its chunks", async () => {
    const rows = Array.from({ length: 70_000 }, (_, k) => `${k};−${k},5\r\n`).join("");
    const values = await numbersOf(rows);
    expect(values.length).toBe(140_000);
    expect(values.every((value, k) => value === (k % 2 ? -(k >> 1) - 0.5 : k >> 1))).toBe(true);
    await expect(numbersOf(`${rows}1;x`)).rejects.toThrow(/line 70001/);
  });

  test("refuses too many bytes unread, and too many numbers after a count of the lines", async () => {
    const block = Buffer.from(`${"1,".repeat(15)}1\n`.repeat(2 ** 15));
    let read = 0;
    const slice = (start, end) => {
      read += end - start;
      return file(block);
    };
    await expect(readTable({ size: 3e9, slice }, "f")).rejects.toThrow(/over 2 GB/);
    expect(read).toBe(0);
    await expect(readTable({ size: 2 ** 30, slice }, "f")).rejects.toThrow(/has rows for over 67108864 numbers/);
    expect(read).toBeLessThan(2 ** 28);
  });

  test("gives the same numbers in any mix of the ways to save them", async () => {
    const one = fc.constantFrom;
    const style = fc.record({
      marks: one([",", "."], [", ", "."], [";", "."], [";", ","], ["\t", "."], ["\t", ","], ["  ", "."], [" ", ","]),
      end: one("\n", "\r\n", "\r", "\n\n"),
      title: one([], ["Run 7 of May 2024"], ["# a, b", "Schrödinger"]),
      header: fc.boolean(),
      notes: fc.boolean(),
      quote: one("", '"'),
      exponent: one("e", "E", "D"),
      minus: one("-", "−"),
      encode: one(
        (text) => text,
        (text) => `\uFEFF${text}`,
        (text) => utf16(`\uFEFF${text}`),
      ),
    });
    const number = fc.double({ noNaN: true, noDefaultInfinity: true }).map((value) => value + 0);
    const property = fc.asyncProperty(fc.array(fc.tuple(number, number), { minLength: 1 }), style, async (rows, as) => {
      const [separator, mark] = as.marks;
      const spelt = (value) =>
        value.toExponential().replace(".", mark).replace("e", as.exponent).replaceAll("-", as.minus);
      const lines = [...(as.header ? [["x", "V"]] : []), ...rows.map((row) => row.map(spelt))].map((cells) =>
        [...cells, ...(as.header && as.notes ? ["note"] : [])]
          .map((cell) => as.quote + cell + as.quote)
          .join(separator),
      );
      expect(await numbersOf(as.encode([...as.title, ...lines].join(as.end)))).toEqual(rows.flat());
    });
    await fc.assert(property, { seed: 8, numRuns: 1000 });
  });

  test("gives only clear errors for damaged files", async () => {
    const samples = [
      Buffer.from(clean),
      Buffer.from(",a,x,b,V,c\n,u,1,v,2,w\n,u,3,,4\n"),
      Buffer.from('# a\n"x";V\r\n0,5;1.234,5\r\n1;2D-3'),
      utf16("\uFEFFx\ty\n1\t2\n3\t4"),
    ];
    const bytes = fc.oneof(fc.nat(255), fc.constantFrom(...Buffer.from('019.,;|\t "#e-\n\r')));
    const isWhole = ({ columns, values }) =>
      values.length > 0 && values.length % columns === 0 && values.every(Number.isFinite);
    const property = fc.asyncProperty(damaged(samples, bytes), (content) =>
      isClear(readTable(file(content), "f"), isWhole),
    );
    await fc.assert(property, { seed: 8, numRuns: 4000 });
  });
});
