import ts from "typescript";
import { type Break, TypeComparison } from "./compare-types.js";
import { createProgram } from "./compiler.js";
import { type Export, parseApi } from "./parse-api.js";
import { type Probe, preamble, probesOf } from "./probes.js";

const [TODAY, PROGRAM] = ["/today.d.ts", "/released.mts"];

/** What has become of a released export, unless it is still there. */
function lossOf({ entry, name, typeOnly }: Export, exports: readonly Export[]): Break | undefined {
  const heir = exports.find((other) => other.entry === entry && other.name === name);
  if (heir) return heir.typeOnly && !typeOnly ? [`${entry}: ${name}`, "is now only a type"] : undefined;
  return [exports.some((other) => other.entry === entry) ? `${entry}: ${name}` : entry, "is gone"];
}

function* breaksOf({ subject, flows }: Probe, node: ts.FunctionDeclaration, checker: ts.TypeChecker): Generator<Break> {
  const comparison = new TypeComparison(checker, node.getSourceFile());
  if (flows) {
    const [before, now] = node.parameters.map((parameter) => checker.getTypeAtLocation(parameter));
    for (const flow of flows) yield* comparison.types(before, now, flow, subject);
    return;
  }
  const [{ initializer }] = ((node.body as ts.Block).statements[0] as ts.VariableStatement).declarationList
    .declarations;
  const [before, now] = [
    checker.getSignatureFromDeclaration(node),
    checker.getResolvedSignature(initializer as ts.CallExpression),
  ];
  if (before && now) yield* comparison.signatures(before, now, "received", subject);
}

/**
 * How today's API breaks programs that were written against a released one. Both are texts of `declarationsOf`.
 * `open` names unions that may gain members, as "entry: Name".
 */
export function apiBreaks(released: string, today: string, open: readonly string[] = []): string[] {
  const [api, { exports }] = [parseApi(released), parseApi(today)];
  const losses = api.exports.map((one) => lossOf(one, exports));
  const present = api.exports.filter((_, k) => !losses[k]);
  const probes = probesOf(api, present, open);
  const code = [preamble(api, present), ...probes.map(({ code }) => `{ ${code} }`), "export {};"].join("\n");
  const program = createProgram([], { [TODAY]: today, [PROGRAM]: code });
  const [declared, source] = [TODAY, PROGRAM].map((name) => program.getSourceFile(name) as ts.SourceFile);

  // A name that does not resolve would mean `any`, which fits everything.
  const unsound = [...program.getSyntacticDiagnostics(source), ...ts.getPreEmitDiagnostics(program, declared)];
  if (unsound.length > 0) throw new Error(ts.formatDiagnostics(unsound, ts.createCompilerHost({})));

  const errors = program.getSemanticDiagnostics(source);
  const found = source.statements.filter(ts.isBlock).flatMap(({ pos, end, statements: [node] }, k): Break[] => {
    const error = errors.find(({ start = 0 }) => start >= pos && start < end);
    if (!error) return [...breaksOf(probes[k], node as ts.FunctionDeclaration, program.getTypeChecker())];
    return [[probes[k].subject, `no longer compiles: ${ts.flattenDiagnosticMessageText(error.messageText, "\n")}`]];
  });
  return [...new Set([...losses.filter((loss) => loss !== undefined), ...found].map((parts) => parts.join(" ")))];
}
