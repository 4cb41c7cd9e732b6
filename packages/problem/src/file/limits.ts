import { InputError } from "@sem/core";
import { isAlias, isCollection, isNode, isPair, isScalar, Lexer, Parser } from "yaml";

/** Far above any problem. Within them the YAML reader neither overflows its stack nor takes long. */
const MOST = { characters: 4e6, levels: 64, tokens: 500_000, aliases: 1000 } as const;

/** Throws if a text is past the limits. It stops at the first excess, and builds no data. */
export function requireModest(text: string, key: string): void {
  const refuse = (detail: string): never => {
    throw new InputError(key, detail);
  };
  if (text.length > MOST.characters)
    refuse(`is longer than ${MOST.characters} characters; put data in a file of its own.`);
  // Each level and each alias takes one of these characters, so most texts need no closer look.
  if (text.length < MOST.aliases && text.split(/[[{:?-]/).length <= MOST.levels) return;
  const parser = new Parser();
  let [tokens, aliases] = [0, 0];
  let previous = "";
  for (const token of new Lexer().lex(text)) {
    for (const _ of parser.next(token));
    if (parser.stack.length > MOST.levels + 2)
      refuse(`is nested more than ${MOST.levels} levels deep; check its brackets.`);
    if (++tokens > MOST.tokens) refuse(`has over ${MOST.tokens} words and signs; put data in a file of its own.`);
    // The lexer announces a scalar with \x1f.
    if (token[0] === "*" && previous !== "\x1f" && ++aliases > MOST.aliases) {
      refuse(`has over ${MOST.aliases} YAML aliases; use constants.`);
    }
    previous = token;
  }
}

/** Throws if a YAML node would be past the limits with its aliases written out. It writes out none. */
export function requireModestAliases(root: unknown, key: string): void {
  /** The size of what each anchor names, in characters. It has none while that is being read. */
  const sizes = new Map<string, { size?: number }>();
  const sizeOf = (node: unknown): number => {
    if (isPair(node)) return sizeOf(node.key) + sizeOf(node.value);
    if (!isNode(node)) return 0;
    if (isAlias(node)) {
      const { size } = sizes.get(node.source) ?? { size: 0 };
      if (size !== undefined) return size;
      throw new InputError(key, "has a YAML alias within what it stands for; write that part out.");
    }
    const own: { size?: number } = {};
    if (node.anchor) sizes.set(node.anchor, own);
    const items: unknown[] = isCollection(node) ? node.items : [];
    own.size = items.reduce<number>((sum, item) => sum + sizeOf(item), (isScalar(node) && node.source?.length) || 1);
    if (own.size <= MOST.characters) return own.size;
    throw new InputError(key, `comes to over ${MOST.characters} characters by its YAML aliases; use constants.`);
  };
  sizeOf(root);
}
