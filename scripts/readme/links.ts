/** The links of a README are relative to the repository. These functions make them fit a tarball. */
import { posix } from "node:path";
import type { Definition, Image, Link, Nodes } from "mdast";
import { fromMarkdown } from "mdast-util-from-markdown";

/** What of the repository a link can name. */
export interface Origin {
  /** The README's folder, from the root. */
  readonly folder: string;
  /** The repository's web address, if it has one, and the tag or branch to link to. */
  readonly web?: { readonly address: string; readonly ref: string };
}

type Reference = Link | Image | Definition;

function* nodesOf(node: Nodes): Generator<Nodes> {
  yield node;
  if ("children" in node) for (const child of node.children) yield* nodesOf(child);
}

const isRelative = (node: Nodes): node is Reference => "url" in node && !/^([a-z][\w+.-]*:|\/\/|#|$)/i.test(node.url);

/** The files that a page's links and pictures name by a relative path, without anchors. */
export function relativeTargets(markdown: string): string[] {
  return [...nodesOf(fromMarkdown(markdown))].filter(isRelative).map(({ url }) => url.split("#")[0]);
}

/** The page with each relative link made absolute, or, without a web address, turned into text that names its file. */
export function portableLinks(markdown: string, { folder, web }: Origin): string {
  const tree = fromMarkdown(markdown);
  const definitions = [...nodesOf(tree)].filter(isRelative).filter((node) => node.type === "definition");

  const link = (text: string, url: string, picture: boolean): string => {
    const target = posix.join(url.startsWith("/") ? "." : folder, url);
    if (web) return `${picture ? "!" : ""}[${text}](${web.address}/${picture ? "raw" : "blob"}/${web.ref}/${target})`;
    const [file] = target.split("#");
    return [file, `\`${file}\``].includes(text)
      ? `\`${file}\` in the repository`
      : `${text} (\`${file}\` in the repository)`;
  };
  /** The source from `start` to `end`, with `nodes` rewritten in it. */
  const span = (nodes: readonly Nodes[], start = startOf(nodes[0]), end = endOf(nodes.at(-1))): string =>
    nodes.map((node, k) => markdown.slice(k ? endOf(nodes[k - 1]) : start, startOf(node)) + rewrite(node)).join("") +
    markdown.slice(nodes.length ? endOf(nodes.at(-1)) : start, end);
  const rewrite = (node: Nodes): string => {
    const target = "identifier" in node ? definitions.find(({ identifier }) => identifier === node.identifier) : node;
    if (!target || !isRelative(target))
      return span("children" in node ? node.children : [], startOf(node), endOf(node));
    if (node.type === "definition") return "";
    return "children" in node
      ? link(span(node.children), target.url, false)
      : link(("alt" in node && node.alt) || "", target.url, true);
  };
  return span(tree.children, 0, markdown.length);
}

const startOf = (node?: Nodes): number => node?.position?.start.offset ?? 0;
const endOf = (node?: Nodes): number => node?.position?.end.offset ?? 0;

/** Where the `repository` of a manifest is browsed. A version links to its tag, and 0.0.0 has none. */
export function webOf({
  repository,
  version,
}: {
  repository?: string | { url: string };
  version: string;
}): Origin["web"] {
  if (!repository) return undefined;
  const url = typeof repository === "string" ? repository : repository.url;
  const address = url.replace(/^git\+/, "").replace(/(\.git)?\/?$/, "");
  if (!/^https?:\/\//.test(address))
    throw new Error(`Give "repository" in package.json as an https address, not ${url}.`);
  return { address, ref: version === "0.0.0" ? "HEAD" : `v${version}` };
}
