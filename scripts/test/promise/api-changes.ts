/** Changes to a package's declarations: [what, before, after] and, for a break, what the check must say. */
type Change = readonly [string, string, string];

const GRID = "export class Grid { #private; readonly size: number; field(): number[] }";
const SPACE = `export interface Space { readonly size: number; readonly volume: number; field(): number[] }
  export class Grid implements Space { #private; readonly size: number; readonly volume: number; field(): number[] }`;
const OPERATOR = `${GRID} export interface Operator { readonly grid: Grid; apply(x: number[]): void }`;
const GENERIC = `${SPACE} export interface Operator<S extends Space = Grid> { readonly grid: S; apply(x: number[]): void }`;
const SPLIT = "export interface Split extends Operator { readonly bound: number; readonly rest?: number }";

/** An interface that programs only supply, one that they only receive, and one that they implement and receive. */
const options = (members: string) =>
  `export interface Options { ${members} } export function f(options?: Options): void;`;
const result = (members: string) => `export interface Result { ${members} } export function f(): Promise<Result>;`;
const driver = (members: string) =>
  `export interface Driver<B = unknown> { ${members} } export class Backend { constructor(driver: Driver); readonly driver: Driver }`;
const f = (...signatures: string[]) => signatures.map((signature) => `export function f${signature};`).join(" ");
const box = (members: string) => `export class Box { #private; ${members} }`;

// biome-ignore format: a table
export const GROWTH: readonly Change[] = [
  ["a new export", f("(): void"), `${f("(): void")} export const one: 1;`],
  ["a type gains a parameter with a default", `${OPERATOR} ${f("(H: Operator): Operator")}`, `${GENERIC} ${f("(H: Operator): Operator")}`],
  ["a class gains members and implements an interface", `${GRID} ${f("(): Grid")}`, `${SPACE} ${f("(): Grid")}`],
  ["a function takes an interface for a class", `${GRID} ${f("(grid: Grid): void")}`, `${SPACE} ${f("(space: Space): void")}`],
  ["a function asks less of an object", `${OPERATOR} ${SPLIT} ${f("(H: Split): void")}`, `${GENERIC} ${SPLIT} ${f("(H: Operator<Space>): void")}`],
  ["a function becomes generic", `${OPERATOR} ${f("(H: Operator): Grid")}`, `${GENERIC} ${f("<S extends Space>(H: Operator<S>): S")}`],
  ["a function gains an overload", f("(x: number): number"), f("(x: string): string", "(x: number): number")],
  ["a function gains an optional parameter", f("(x: number): void"), f("(x: number, y?: string): void")],
  ["a function gains a result", f("(): void"), f("(): number")],
  ["a parameter becomes optional and wider", f("(x: Float64Array): void"), f("(x?: ArrayLike<number>): void")],
  ["a list may be read-only", f("(x: [number, number], y: number[]): void"), f("(x: readonly number[], y: readonly number[]): void")],
  ["a callback is given more", f("(on: (x: number) => void): void"), f("(on: (x: number, y: number) => void): void")],
  ["a generic method stays", box("get<K extends string = never>(keys: { [k in K]?: 1 }): Record<K, 1>"), box("a: 1; get<K extends string = never>(keys: { [k in K]?: 1 }): Record<K, 1>")],
  ["a method takes more", box("put(x: number): this"), box("put(x: number | string): this")],
  ["private members change", "export class Box { private a; size: 1 }", "export class Box { #private; private b; size: 1 }"],
  ["options gain a key and a choice", options('method?: "a"'), options('method?: "a" | "b"; seed?: number')],
  ["a required option becomes optional", options("end: number"), options("end?: number")],
  ["a driver gains an optional method", driver("read(b: B): 1"), driver("read(b: B): 1; view?(b: B): 1")],
  ["members move to a base", driver("name: string; read(b: B): 1"), `interface Named { name: string } ${driver("read(b: B): 1").replace("{", "extends Named {")}`],
  ["a result gains members, and one becomes certain", result("a?: 1"), result("a: 1; b: 2")],
  ["a result becomes disposable", f("(): { dispose(): void }"), f("(): { dispose(): void } & Disposable")],
  ["a result is composed of parts", result("a: 1; b?: { c?: 2 }"), `interface A { a: 1 } interface B { b?: { c?: 2 } } export type Result = A & Partial<B>; ${f("(): Promise<Result>")}`],
  ["a recursive type gains a member", `interface Tree { next?: Tree } ${f("(): Tree")}`, `interface Node { next?: Node; size: 1 } ${f("(): Node")}`],
  ["a class that is not exported gains a member", `declare class A { #private; a: 1 } ${f("(): A")}`, `declare class A { #private; a: 1; b: 1 } ${f("(): A")}`],
  ["a type's class is exported too", "declare class A {} export type { A };", "export class A {}"],
  ["an open union gains a member", `export type Open = "a"; ${f("(): Open")}`, `export type Open = "a" | "b"; ${f("(): Open")}`],
];

// biome-ignore format: a table
export const BREAKS: readonly (readonly [...Change, RegExp])[] = [
  ["a function is renamed", f("(): void"), "export function g(): void;", /: f is gone/],
  ["a type is no longer exported", result("a: 1"), result("a: 1").replace("export ", ""), /: Result is gone/],
  ["a class becomes a mere type", "export class A {}", "declare class A {} export type { A };", /A is now only a type/],
  ["a class becomes an interface", "export class A {}", "export interface A {}", /A no longer compiles/],
  ["a constant is widened", "export const n: number;", "export const n: number | string;", /n gave number, and now gives/],
  ["a parameter is narrowed", f("(x: number | string): void"), f("(x: number): void"), /f no longer compiles/],
  ["a parameter becomes required", f("(x?: number): void"), f("(x: number): void"), /f no longer compiles/],
  ["a parameter is added", f("(): void"), f("(x: number): void"), /f no longer compiles/],
  ["a parameter is dropped", f("(x: number, y?: number): void"), f("(x: number): void"), /parameter 2\) is gone/],
  ["a class is asked for an interface", `${SPACE} ${f("(x: Space): void")}`, `${SPACE} ${f("(x: Grid): void")}`, /f no longer compiles/],
  ["a result is widened", `${GRID} ${f("(): Grid")}`, `${SPACE} ${f("(): Space")}`, /f no longer compiles/],
  ["a result becomes a promise", f("(): number"), f("(): Promise<number>"), /f no longer compiles/],
  ["a type guard is lost", f("(x: unknown): x is number"), f("(x: unknown): boolean"), /f gave/],
  ["an overload is dropped", f("(x: 1): 1", "(x: 2): 2"), f("(x: 1): 1"), /f no longer compiles/],
  ["a new overload takes the old calls", f("(x: number): number"), f("(x: unknown): string", "(x: number): number"), /f no longer compiles/],
  ["a generic function loses an option", f("(o: { a?: 1; b?: 1 }): void"), f("<T>(o: { a?: 1; t?: T }): void"), /parameter 1\).b is gone/],
  ["a function takes fewer options", `export interface A { a?: 1 } ${options("a?: 1; b?: 1")}`, `export interface A { a?: 1 } ${options("a?: 1; b?: 1").replace(": Options", ": A")}`, /parameter 1\).b is gone/],
  ["a bound is narrowed", f("<T extends object>(x: T): T"), f("<T extends { a: 1 }>(x: T): T"), /f no longer compiles/],
  ["a type gains a parameter without a default", "export interface A { a: 1 }", "export interface A<T> { a: 1 }", /A no longer compiles/],
  ["a type's default changes", "export interface A<T = 1> { a: T }", "export interface A<T = 2> { a: T }", /A.a gave 1/],
  ["a method is removed", box("a(): void"), box(""), /Box.a is gone/],
  ["a method becomes private", box("a(): void"), box("private a;"), /Box.a is gone/],
  ["a method becomes protected", box("a(): void"), box("protected a(): void"), /Box.a is now protected/],
  ["a protected method is narrowed", box("protected a(x: number): void"), box("protected a(x: 1): void"), /Box.a no longer compiles/],
  ["a static member is removed", box("static a: 1"), box(""), /Box.a is gone/],
  ["a member becomes read-only", box("a: number"), box("get a(): number"), /Box.a is now read-only/],
  ["a method's parameter is narrowed", box("a(x: number | string): void"), box("a(x: number): void"), /Box.a no longer compiles/],
  ["a generic method's parameter is narrowed", box("a<T>(x: T, y: number): void"), box("a<T>(x: T, y: 1): void"), /Box.a no longer compiles/],
  ["an inner method's parameter is narrowed", result("a: { b(x: number): void }"), result("a: { b(x: 1): void }"), /a.b\(parameter 1\) took number/],
  ["a constructor's parameter is narrowed", box("constructor(x: number)"), box("constructor(x: 1)"), /Box no longer compiles/],
  ["a constructor becomes private", box(""), box("private constructor()"), /Box no longer compiles/],
  ["a class becomes abstract", "export class A {}", "export abstract class A {}", /A no longer compiles/],
  ["a base class gains an abstract method", "export abstract class A {}", "export abstract class A { abstract a(): void }", /A.a is now abstract/],
  ["a class leaves its base", `${box("")} export class A extends Box {}`, `${box("")} export class A {}`, /A.#private is gone/],
  ["an option is removed", options("a?: 1; b?: 1"), options("a?: 1"), /Options.b is gone/],
  ["an inner option is removed", options("a?: 1 | readonly { b?: 1; c?: 1 }[]"), options("a?: 1 | readonly { b?: 1 }[]"), /Options.a.c is gone/],
  ["an option becomes required", options("a?: 1"), options("a: 1"), /Options.a is now required/],
  ["a required option is added", options("a?: 1"), options("a?: 1; b: 1"), /Options.b is new and required/],
  ["an option loses a choice", options('a?: "x" | "y"'), options('a?: "x"'), /Options.a took/],
  ["a callback is given less", options("on?: (x: 1, y: 1) => void"), options("on?: (x: 1) => void"), /on\(parameter 2\) is gone/],
  ["a driver gains a required method", driver("a(): void"), driver("a(): void; b(): void"), /Driver.b is new and required/],
  ["a driver's base gains a member", `export interface A {} ${driver("").replace("{", "extends A {")}`, `export interface A { a: 1 } ${driver("").replace("{", "extends A {")}`, /A.a is new and required/],
  ["a driver's method is given more kinds", driver('a(x: "f32"): void'), driver('a(x: "f32" | "f16"): void'), /Driver.a\(parameter 1\) gave/],
  ["a driver's method must give more", driver("a(): { b: 1 }"), driver("a(): { b: 1; c: 1 }"), /Driver.a\(\).c is new and required/],
  ["a union that drivers are given grows", `export type Op = "add"; ${driver("a(op: Op): void")}`, `export type Op = "add" | "fft"; ${driver("a(op: Op): void")}`, /Op gave/],
  ["an interface becomes a class", options("a?: 1"), `export class Options { #private; a?: 1 } ${f("(options?: Options): void")}`, /is new and required/],
  ["a result loses an optional member", result("a: 1; b?: 1"), result("a: 1"), /Result.b is gone/],
  ["a promised result loses an optional member", f("(): Promise<{ a: 1; b?: 1 }>"), f("(): Promise<{ a: 1 }>"), /f\(\).b is gone/],
  ["a result's member becomes optional", result("a: 1"), result("a?: 1"), /Result.a is now optional/],
  ["a result's member is widened", result("a: number[]"), result("a: readonly number[]"), /Result.a gave number\[\]/],
  ["a result loses its other keys", result("a: 1; [key: string]: 1"), result("a: 1"), /Result\[key\] is gone/],
  ["a type that is not exported changes", `interface A { a: 1 } ${f("(): A")}`, `interface A { a: 2 } ${f("(): A")}`, /f no longer compiles/],
  ["an open union loses a member", `export type Open = "a" | "b"; ${f("(): Open")}`, `export type Open = "a"; ${f("(): Open")}`, /Open took/],
];
