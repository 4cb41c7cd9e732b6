import { readFileSync } from "node:fs";
import { join } from "node:path";
import type { DefaultTheme } from "vitepress";
import { DOCS, filesBelow, READMES } from "./paths.js";

/** The order of the manual. A page that is not named here is listed under "More". */
const SECTIONS: Readonly<Record<string, readonly string[]>> = {
  Start: ["quick-start", "installing", "playground"],
  Tutorials: ["quantum-dot", "condensate", "wave-packet", "two-electrons"].map((name) => `tutorials/${name}`),
  Choices: ["grids", "backends", "webgpu", "clusters"],
  Problems: ["command", "problem-file", "conventions", "units", "axes", "geometry", "observables"],
  Tasks: [
    "linear-solves",
    "poisson",
    "conjugate-gradients",
    "nonlinear",
    "eigenstates",
    "condensates",
    "dynamics",
    "phase-fields",
    "many-body",
  ],
  Files: ["input", "output", "long-runs", "sweeps"],
  Measurements: ["performance", "paper", "paper/tables"],
  Internals: ["architecture", "write-a-backend", "site"],
};

function itemOf(page: string): DefaultTheme.SidebarItem {
  const title = readFileSync(join(DOCS, `${page}.md`), "utf8").match(/^# (.+)/m)?.[1] ?? page;
  return { text: title.replaceAll("`", ""), link: `/${page.replace(/\/index$/, "/")}` };
}

/** One sidebar for the manual and one for the reference, which between them list every page. */
export function sidebars(): DefaultTheme.SidebarMulti {
  const pages = filesBelow(DOCS, ".md").map((file) => file.replace(/\.md$/, ""));
  const below = (folder: string): string[] => pages.filter((page) => page.startsWith(`${folder}/`));
  const placed = ["index", ...Object.values(SECTIONS).flat(), ...below("api")];
  const groups = (sections: typeof SECTIONS): DefaultTheme.SidebarItem[] =>
    Object.entries(sections)
      .filter(([, members]) => members.length > 0)
      .map(([text, members]) => ({ text, items: members.map(itemOf) }));
  return {
    "/": groups({ ...SECTIONS, More: pages.filter((page) => !placed.includes(page)) }),
    "/api/": groups({ Exports: below("api/@sem"), "Package guides": below(READMES) }),
  };
}
