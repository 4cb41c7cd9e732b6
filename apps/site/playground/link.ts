/** A problem file in the fragment of a URL, which a browser sends to no server. */
import { InputError } from "@sem/core";

const PREFIX = "#problem=";
/** The most bytes of text in a link. */
const LONGEST = 12_000;

/** The fragment that holds a text, as UTF-8 in base64url. */
export function toFragment(text: string): string {
  const bytes = new TextEncoder().encode(text);
  requireShort(bytes.length);
  const base64 = btoa(String.fromCharCode(...bytes));
  return PREFIX + base64.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
}

/** The text in a fragment, if it is that of a problem. */
export function fromFragment(fragment: string): string | undefined {
  if (!fragment.startsWith(PREFIX)) return undefined;
  const code = fragment.slice(PREFIX.length);
  requireShort(Math.floor((3 * code.length) / 4));
  try {
    const bytes = Uint8Array.from(atob(code.replaceAll("-", "+").replaceAll("_", "/")), (byte) => byte.charCodeAt(0));
    return new TextDecoder("utf-8", { fatal: true }).decode(bytes).replace(/\r\n?/g, "\n");
  } catch {
    throw new InputError("link", "is damaged; copy the whole of it again.");
  }
}

function requireShort(bytes: number): void {
  if (bytes <= LONGEST) return;
  throw new InputError("link", `has room for ${LONGEST} bytes, and this problem has ${bytes}; share it as a file.`);
}
