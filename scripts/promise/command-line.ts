/** The commands and flags of `sem`, as its help lists them, and how they may change. */

/** A command, an argument or a flag. */
export interface Term {
  /** What must or may follow a flag. An argument is itself required or optional. */
  readonly value?: "required" | "optional";
  readonly choices?: readonly string[];
  readonly default?: string;
}

/** The terms by what a user types, such as `run --out`. The second argument of `run` is `run #2`. */
export type CommandLine = Readonly<Record<string, Term & { readonly help?: string }>>;

const needOf = (word?: string): Term["value"] => (word ? (word.startsWith("<") ? "required" : "optional") : undefined);

/** The rows under a heading of commander's help, as [term, description]. */
function rowsOf(help: string, heading: string): string[][] {
  const section = help.split("\n\n").find((part) => part.startsWith(`${heading}:\n`)) ?? "";
  const rows = section
    .replace(/\n {3,}/g, " ")
    .split("\n")
    .slice(1);
  return rows.filter((row) => row.trim()).map((row) => row.trim().split(/ {2,}/));
}

/** `helpOf` gives the help of a command, by the words that lead to it. */
export function commandLineOf(
  helpOf: (words: readonly string[]) => string,
  words: readonly string[] = [],
): CommandLine {
  const help = helpOf(words);
  const terms: Record<string, CommandLine[string]> = {};
  const key = (word: string): string => [...words, word].join(" ");
  for (const [term, text = ""] of rowsOf(help, "Options")) {
    const choices = /\(choices: ("[^"]*"(?:, "[^"]*")*)/.exec(text)?.[1];
    const details = {
      value: needOf(/[<[].*/.exec(term)?.[0]),
      choices: choices && JSON.parse(`[${choices}]`),
      default: /default: "([^"]*)"/.exec(text)?.[1],
    };
    for (const flag of term.match(/(?<=^|, )-[\w-]+/g) ?? []) terms[key(flag)] = { ...details, help: text };
  }
  for (const [term] of rowsOf(help, "Commands")) {
    const [names, ...args] = term.split(" ").filter((word) => word !== "[options]");
    for (const name of names.split("|")) {
      terms[key(name)] = {};
      for (const [k, word] of args.entries()) terms[key(`${name} #${k + 1}`)] = { value: needOf(word) };
    }
    const [name] = names.split("|");
    if (name !== "help") Object.assign(terms, commandLineOf(helpOf, [...words, name]));
  }
  return terms;
}

/** A flag that no longer lists its choices must still name each in its help. */
export function* commandLineBreaks(released: CommandLine, today: CommandLine): Generator<string> {
  for (const [name, was] of Object.entries(released)) {
    const is = today[name];
    if (!is) {
      yield `sem ${name} is gone`;
      continue;
    }
    if (is.value !== was.value && !(was.value && is.value === "optional")) {
      yield `sem ${name} took ${was.value ?? "no"} value, and now takes ${is.value ?? "no"} value`;
    }
    const offered = is.choices ?? is.help?.split(/[^\w-]+/) ?? [];
    for (const choice of was.choices ?? []) if (!offered.includes(choice)) yield `sem ${name} ${choice} is gone`;
    if (is.choices && !was.choices) yield `sem ${name} now takes only ${is.choices.join(", ")}`;
    if (was.default !== undefined && is.default !== was.default)
      yield `sem ${name} no longer defaults to ${was.default}`;
  }
  for (const [name, { value }] of Object.entries(today)) {
    const [command, place] = name.split(" #");
    if (place && value === "required" && released[command] && !released[name]) yield `sem ${name} is new and required`;
  }
}
