/**
 * Writes a program that uses a released API in every way, to be compiled against today's. In it each exported name means
 * today's declaration, as in a user's program, and the released one stands beside it as `Name$`. So a class is the same
 * nominal type on both sides, and a change shows once, where it was made.
 */
import ts from "typescript";
import { type Flow, flowsOf } from "./flows.js";
import type { Api, Declaration, Export } from "./parse-api.js";

/** A function of that program. */
export interface Probe {
  /** The export or the member that it tries. */
  readonly subject: string;
  readonly code: string;
  /** How its two parameters, the released type and today's, must agree. Without this, it makes a call. */
  readonly flows?: readonly Flow[];
}

type Generic = { readonly typeParameters?: readonly ts.TypeParameterDeclaration[] };

const angled = (items: readonly string[]): string => (items.length > 0 ? `<${items.join(", ")}>` : "");
const namesOf = ({ typeParameters = [] }: Generic): string[] => typeParameters.map(({ name }) => name.text);
const boundsOf = ({ typeParameters = [] }: Generic): string[] =>
  typeParameters.map(({ name, constraint }) => name.text + (constraint ? ` extends ${constraint.getText()}` : ""));

/** The released declarations, and the imports of `present`, which are the exports that still exist. */
export function preamble({ declarations }: Api, present: readonly Export[]): string {
  const imported = new Map(present.map((one) => [one.declared, one]));
  const imports = [...imported].map(([as, { entry, name }]) => `import { ${name} as ${as} } from "${entry}";`);
  const copies = [...declarations].flatMap(([name, own]) =>
    own.map((node) => {
      const cut = (node.name as ts.Node).end - node.getStart();
      const text = node.getText().slice(0, cut) + (imported.has(name) ? "$" : "") + node.getText().slice(cut);
      return `declare ${ts.isVariableDeclaration(node) ? "const " : ""}${text.replace("#private;", "")}`;
    }),
  );
  return [...imports, ...copies].join("\n");
}

/** Calls `callee` as the released signature allowed. The compiler then picks the overload and infers the types. */
function call(signature: ts.SignatureDeclaration, callee: string, owner: Generic = {}, self = "unknown"): string {
  const textOf = (type?: ts.TypeNode): string =>
    type && ts.isTypePredicateNode(type) ? "unknown" : (type?.getText() ?? "unknown").replace(/\bthis\b/g, self);
  const args = signature.parameters.map(({ dotDotDotToken }, k) => `${dotDotDotToken ? "..." : ""}a${k}`);
  const list = signature.parameters.map((p, k) => `${args[k]}${p.questionToken ? "?" : ""}: ${textOf(p.type)}`);
  const returned = textOf(signature.type).replace(/^void$/, "unknown");
  return `function probe${angled([...boundsOf(owner), ...boundsOf(signature)])}(${list.join(", ")}): ${returned} {
    const result = ${callee}${angled(namesOf(signature))}(${args.join(", ")});
    return result;
  }`;
}

function* methodCalls(
  owner: ts.ClassDeclaration | ts.InterfaceDeclaration,
  subject: string,
  type: string,
): Generator<Probe> {
  const self = type + angled(namesOf(owner));
  for (const member of owner.members) {
    if (!ts.isMethodSignature(member) && !ts.isMethodDeclaration(member)) continue;
    const isStatic = ts.getCombinedModifierFlags(member) & ts.ModifierFlags.Static;
    const target = isStatic ? `({} as typeof ${type})` : `({} as ${self})`;
    const name = member.name.getText();
    // Brackets reach protected members too.
    const key = ts.isIdentifier(member.name)
      ? `["${name}"]`
      : ts.isComputedPropertyName(member.name)
        ? name
        : `[${name}]`;
    yield { subject: `${subject}.${name}`, code: call(member, `${target}${key}!`, owner, self) };
  }
}

/** Constructs the class, or extends an abstract one, with what its own or its inherited constructor took. */
function* constructions(node: ts.ClassDeclaration, subject: string, released: string, today: string): Generator<Probe> {
  const own = node.members.filter(ts.isConstructorDeclaration);
  if (own.some((one) => ts.getCombinedModifierFlags(one) & ts.ModifierFlags.NonPublicAccessibilityModifier)) return;
  const isAbstract = ts.getCombinedModifierFlags(node) & ts.ModifierFlags.Abstract;
  const body = isAbstract
    ? "abstract class Own extends Today { constructor() { super(...args); } }"
    : "new Today(...args);";
  const parameters = `Today: typeof ${today}, args: ConstructorParameters<typeof ${released}>`;
  yield { subject, code: `function probe(${parameters}) { ${body} }`, flows: [] };
}

function* probesOfDeclaration(node: Declaration, one: Export, flows: readonly Flow[]): Generator<Probe> {
  const subject = `${one.entry}: ${one.name}`;
  const [released, today] = [`${one.declared}$`, `import("${one.entry}").${one.name}`];
  const pair = (before: string, now: string, bounds: string[] = []): string =>
    `function probe${angled(bounds)}(released: ${before}, today: ${now}) {}`;

  if (ts.isFunctionDeclaration(node)) yield { subject, code: call(node, `({} as typeof ${today})`) };
  if (
    ts.isFunctionDeclaration(node) ||
    ts.isVariableDeclaration(node) ||
    (ts.isClassDeclaration(node) && !one.typeOnly)
  ) {
    yield { subject, code: pair(`typeof ${released}`, `typeof ${today}`), flows: ["received"] };
  }
  if (ts.isFunctionDeclaration(node) || ts.isVariableDeclaration(node)) return;
  if (ts.isClassDeclaration(node) && !one.typeOnly) yield* constructions(node, subject, released, today);

  // With all type arguments, and with the defaults.
  const required = node.typeParameters?.filter((parameter) => !parameter.default).length ?? 0;
  for (const count of new Set([namesOf(node).length, required])) {
    const args = angled(namesOf(node).slice(0, count));
    yield { subject, code: pair(released + args, today + args, boundsOf(node).slice(0, count)), flows };
  }
  if (!ts.isTypeAliasDeclaration(node) && flows.includes("received")) yield* methodCalls(node, subject, today);
}

/** `open` names the unions that may gain members although programs receive them. */
export function probesOf(api: Api, present: readonly Export[], open: readonly string[]): Probe[] {
  const flows = flowsOf(api);
  return present.flatMap((one) => {
    const own: Flow[] = open.includes(`${one.entry}: ${one.name}`)
      ? ["supplied"]
      : [...(flows.get(one.declared) ?? [])];
    return (api.declarations.get(one.declared) ?? []).flatMap((node) => [...probesOfDeclaration(node, one, own)]);
  });
}
