/**
 * Assignability lets four kinds of break pass: an optional member that is gone, a parameter that is gone, a member made
 * read-only, and a changed parameter of a method, which is bivariant. So two types are also compared part by part.
 */
import ts from "typescript";
import { type Flow, reversed } from "./flows.js";

/** The place within a type, and what has happened there. */
export type Break = readonly [path: string, what: string];
type Breaks = Generator<Break>;

const { ModifierFlags, SymbolFlags, TypeFlags } = ts;

const modifiersOf = (node?: ts.Declaration): ts.ModifierFlags => (node ? ts.getCombinedModifierFlags(node) : 0);
const has = (symbol: ts.Symbol, flag: ts.ModifierFlags): boolean => (modifiersOf(symbol.valueDeclaration) & flag) !== 0;
const isOptional = ({ flags }: ts.Symbol): boolean => (flags & SymbolFlags.Optional) !== 0;
const isReadonly = (symbol: ts.Symbol): boolean =>
  has(symbol, ModifierFlags.Readonly) || (symbol.flags & SymbolFlags.Accessor) === SymbolFlags.GetAccessor;
const isObject = (type: ts.Type): boolean =>
  type.isIntersection() ? type.types.every(isObject) : (type.flags & TypeFlags.Object) !== 0;
/** Whether it is an interface of the standard library, such as an array or a promise. */
const isStandard = ({ symbol }: ts.Type): boolean =>
  symbol?.declarations?.some(
    (node) => ts.isInterfaceDeclaration(node) && /\/lib\.[\w.]+\.d\.ts$/.test(node.getSourceFile().fileName),
  ) ?? false;
const targetOf = (type: ts.Type): ts.Type | undefined =>
  (type as ts.ObjectType).objectFlags & ts.ObjectFlags.Reference ? (type as ts.TypeReference).target : undefined;
const membersOf = (type: ts.Type): Map<ts.__String, ts.Symbol> =>
  new Map(type.getProperties().map((member) => [member.escapedName, member]));

export class TypeComparison {
  readonly #checker: ts.TypeChecker;
  readonly #released: ts.SourceFile;
  /** The pairs that are being compared, for recursive types. */
  readonly #open: [ts.Type, ts.Type, Flow][] = [];

  /** The released declarations are those in the file `released`. */
  constructor(checker: ts.TypeChecker, released: ts.SourceFile) {
    this.#checker = checker;
    this.#released = released;
  }

  *types(before: ts.Type, now: ts.Type, flow: Flow, path: string): Breaks {
    if (before === now || this.#open.some(([a, b, way]) => a === before && b === now && way === flow)) return;
    const isClass = this.#isReleased(before.symbol) && (before.symbol.flags & SymbolFlags.Class) !== 0;
    this.#open.push([before, now, flow]);
    const inner = [...this.#parts(before, now, isClass ? "received" : flow, path)];
    this.#open.pop();
    yield* inner;
    // A class is never assignable to a copy of itself.
    if (inner.length > 0 || isClass || this.#fits(before, now, flow)) return;
    const [was, is] = [before, now].map((type) =>
      this.#checker.typeToString(type, undefined, ts.TypeFormatFlags.InTypeAlias),
    );
    yield [
      path,
      `${flow === "received" ? "gave" : "took"} ${was}, and now ${flow === "received" ? "gives" : "takes"} ${is}`,
    ];
  }

  *signatures(before: ts.Signature, now: ts.Signature, flow: Flow, path: string): Breaks {
    const last = now.declaration?.parameters.at(-1);
    const count = last && ts.isRestParameter(last) ? Number.POSITIVE_INFINITY : now.parameters.length;
    for (const k of before.parameters.keys()) {
      const place = `${path}(parameter ${k + 1})`;
      if (k >= count) yield [place, "is gone"];
      else
        yield* this.types(
          before.getTypeParameterAtPosition(k),
          now.getTypeParameterAtPosition(k),
          reversed(flow),
          place,
        );
    }
    const unused = (flow === "received" ? before : now).getReturnType().flags & (TypeFlags.Void | TypeFlags.Unknown);
    if (!unused) yield* this.types(before.getReturnType(), now.getReturnType(), flow, `${path}()`);
  }

  #fits(before: ts.Type, now: ts.Type, flow: Flow): boolean {
    const [source, target] = flow === "received" ? [now, before] : [before, now];
    return this.#checker.isTypeAssignableTo(source, target);
  }

  #isReleased(symbol?: ts.Symbol): boolean {
    return symbol?.declarations?.[0]?.getSourceFile() === this.#released;
  }

  *#parts(before: ts.Type, now: ts.Type, flow: Flow, path: string): Breaks {
    const checker = this.#checker;
    if (before.isUnion() || now.isUnion()) yield* this.#alternatives(before, now, flow, path);
    else if (!isObject(before) || !isObject(now)) return;
    else if (!isStandard(before) && !checker.isTupleType(before)) {
      yield* this.#members(before, now, flow, path);
      yield* this.#calls(before, now, flow, path);
    } else if (targetOf(before) === targetOf(now) || (checker.isArrayType(before) && checker.isArrayType(now))) {
      const [was, is] = [before, now].map((type) =>
        targetOf(type) ? checker.getTypeArguments(type as ts.TypeReference) : [],
      );
      for (const k of was.keys()) yield* this.types(was[k], is[k], flow, path);
    }
  }

  /** An alternative is broken if it is in each of today's that could stand for it. */
  *#alternatives(before: ts.Type, now: ts.Type, flow: Flow, path: string): Breaks {
    const [was, is] = [before, now].map((type) => (type.isUnion() ? type.types : [type]).filter(isObject));
    for (const one of was) {
      const heirs = was.length === 1 && is.length === 1 ? is : is.filter((other) => this.#fits(one, other, flow));
      const found = heirs.map((other) => [...this.types(one, other, flow, path)]);
      if (found.every((breaks) => breaks.length > 0)) yield* found[0] ?? [];
    }
  }

  *#members(before: ts.Type, now: ts.Type, flow: Flow, path: string): Breaks {
    const [was, is] = [membersOf(before), membersOf(now)];
    // A function may ask less of an object with methods, such as a grid. Of options it must still read each key.
    const mayAskLess =
      flow === "supplied" && [...was.values()].some((m) => m.flags & SymbolFlags.Method && !isOptional(m));
    for (const [key, member] of was) {
      const [heir, place] = [is.get(key), `${path}.${this.#checker.symbolToString(member)}`];
      if (member.flags & SymbolFlags.Prototype || heir === member) continue;
      if (!heir) {
        if (!mayAskLess || this.#isReleased(member)) yield [place, "is gone"];
      } else if (isOptional(member) !== isOptional(heir) && isOptional(heir) === (flow === "received")) {
        yield [place, `is now ${isOptional(heir) ? "optional" : "required"}`];
      } else if (has(heir, ModifierFlags.Protected) && !has(member, ModifierFlags.Protected)) {
        yield [place, "is now protected"];
      } else if (flow === "received" && isReadonly(heir) && !isReadonly(member) && this.#isReleased(member)) {
        yield [place, "is now read-only"];
      } else if (this.#isReleased(member) || !(member.flags & SymbolFlags.Method)) {
        yield* this.types(this.#checker.getTypeOfSymbol(member), this.#checker.getTypeOfSymbol(heir), flow, place);
      }
    }
    for (const [key, member] of is) {
      const [old, place] = [was.get(key), `${path}.${this.#checker.symbolToString(member)}`];
      if (flow === "supplied" && !old && !isOptional(member)) yield [place, "is new and required"];
      const wasAbstract = old && has(old, ModifierFlags.Abstract);
      if (has(member, ModifierFlags.Abstract) && !wasAbstract && before.isClass()) yield [place, "is now abstract"];
    }
    const [oldValues, values] = [before.getStringIndexType(), now.getStringIndexType()];
    if (oldValues && values) yield* this.types(oldValues, values, flow, `${path}[key]`);
    else if (oldValues) yield [`${path}[key]`, "is gone"];
  }

  *#calls(before: ts.Type, now: ts.Type, flow: Flow, path: string): Breaks {
    const [was, is] = [before.getCallSignatures(), now.getCallSignatures()];
    // Overloaded and generic functions are left to assignability, and to the probes that call them.
    if (was.length === 1 && is.length === 1 && !was[0].typeParameters && !is[0].typeParameters) {
      yield* this.signatures(was[0], is[0], flow, path);
    }
  }
}
