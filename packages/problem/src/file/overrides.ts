import { InputError } from "@sem/core";
import { didYouMean } from "./schema.js";
import { isRecord, readData, refusePrototype } from "./text.js";

/**
 * Applies `KEY=VALUE` to the data of a problem file. KEY is a dotted path, in which a number picks an item of a list
 * and `*` stands for every entry. VALUE is YAML; `null` removes the key. The data is copied along the path, so that
 * axes that share a YAML anchor change one at a time.
 */
export function applyOverride(data: unknown, override: string): unknown {
  const equals = override.indexOf("=");
  const key = override.slice(0, Math.max(equals, 0)).trim();
  const path = key.replace(/\[(\d+)\]/g, ".$1").split(".");
  if (path.includes("")) {
    throw new InputError(override || '""', "is not an override; write KEY=VALUE, such as axes.x.cells=8.");
  }
  refusePrototype(path);
  const text = override.slice(equals + 1);
  // An unset shell variable leaves the value empty, and must not remove a key.
  if (text.trim() === "") throw new InputError(key, `is set to nothing; give a value, or ${key}=null to remove it.`);
  const value = readData(text, key);

  const set = (node: unknown, depth: number): unknown => {
    if (depth === path.length) return value;
    const step = path[depth];
    const parent = path.slice(0, depth).join(".");
    if (Array.isArray(node)) {
      if (step !== "*" && !(/^\d+$/.test(step) && Number(step) < node.length)) {
        throw new InputError(key, `is not in the list ${parent}; use a position from 0 to ${node.length - 1}.`);
      }
      return node.map((item, k) => (step === "*" || k === Number(step) ? set(item, depth + 1) : item));
    }
    if (!isRecord(node)) throw new InputError(key, `cannot be set, as ${parent} has no parts; set ${parent} whole.`);
    const copy = { ...node };
    const names = step === "*" ? Object.keys(node) : [step];
    if (names.length === 0) throw new InputError(key, `matches nothing; name a key of ${parent}.`);
    const last = depth === path.length - 1;
    for (const name of names) {
      const present = Object.hasOwn(node, name);
      // A misspelt removal, axis or constant would otherwise pass, and leave the problem as it was.
      if (!present && (last ? value === null : depth > 0)) throw absent([...path.slice(0, depth), name], node);
      if (last && value === null) delete copy[name];
      else copy[name] = set(present ? node[name] : {}, depth + 1);
    }
    return copy;
  };
  return set(data, 0);
}

function absent(path: readonly string[], parent: object): InputError {
  const names = Object.keys(parent);
  const mend = didYouMean(path[path.length - 1], names) ?? `use ${names.join(", ") || "a key that is"}.`;
  return new InputError(path.join("."), `is not in the problem; ${mend}`);
}
