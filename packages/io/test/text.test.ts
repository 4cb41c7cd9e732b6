import { decodeText } from "@sem/io";
import { describe, expect, test } from "vitest";

describe("decoding", () => {
  const text = "potential: x² – 1 # Schrödinger\n";
  const utf16 = (content) => Buffer.from(content, "utf16le");

  test.each([
    ["UTF-8", Buffer.from(text)],
    ["UTF-8 with a mark", Buffer.from(`\uFEFF${text}`)],
    ["UTF-16LE", utf16(text)],
    ["UTF-16LE with a mark", utf16(`\uFEFF${text}`)],
    ["UTF-16BE", utf16(text).swap16()],
    ["UTF-16BE with a mark", utf16(`\uFEFF${text}`).swap16()],
  ])("reads %s", (_, bytes) => {
    expect(decodeText(bytes, "file")).toEqual({ text, warnings: [] });
  });

  test("takes other bytes as Windows-1252, with a warning unless they are all in comments", () => {
    const legacy = Buffer.from(`# \xe9\n${text.replace("–", "\x96")}`, "latin1");
    expect(decodeText(legacy, "file")).toEqual({
      text: `# é\n${text}`,
      warnings: [expect.stringMatching(/line 2.*1252/)],
    });
    expect(decodeText(Buffer.from("a: 1 # \xf6", "latin1"), "file")).toEqual({ text: "a: 1 # ö", warnings: [] });
  });

  test.each([
    ["a binary file", [0x93, 0x4e, 0x55, 0x4d, 0x50, 0x59, 1, 0]],
    ["UTF-32", [0xff, 0xfe, 0, 0, 0x61, 0, 0, 0]],
    ["UTF-16 that is cut short", [0xff, 0xfe, 0x61]],
  ])("refuses %s", (_, bytes) => {
    expect(() => decodeText(Uint8Array.from(bytes), "file")).toThrow(/file: is not text.*UTF-8/);
  });
});
