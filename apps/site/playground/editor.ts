import { computed, onMounted, onUnmounted, reactive, ref, watch } from "vue";
import { fromFragment, toFragment } from "./link.js";
import type { BackendChoice } from "./messages.js";
import { PRESETS } from "./presets.js";
import type { Session } from "./session.js";
import { locate, readPotential, type Span, tokenAt, writePotential } from "./text.js";

/** The problem on the page, and what a visitor can do with it. */
export interface Editor {
  /** The problem file, which alone says what runs. */
  text: string;
  /** The preset with this text, or "". Setting it runs that preset. */
  preset: string;
  /** The file's potential, unless it cannot be edited on one line. */
  potential: string | undefined;
  backend: BackendChoice;
  /** What became of the last link. */
  notice: string;
  /** The fault of the last run in the file and in the potential, until the text changes. */
  readonly marks: { readonly text?: Span; readonly potential?: Span };
  run(): void;
  copyLink(): Promise<void>;
}

/** Opens the link in the address or the first preset, and runs it. */
export function useEditor(session: Session): Editor {
  const text = ref(PRESETS[0].text);
  const backend = ref<BackendChoice>("auto");
  const notice = ref("");
  const typed = ref<string>();
  let linked: string | undefined;
  const run = (): void => session.run({ text: text.value, backend: backend.value, linked: text.value === linked });

  const openLink = (): boolean => {
    try {
      const found = fromFragment(location.hash);
      if (found === undefined) return false;
      text.value = linked = found;
      run();
    } catch (error) {
      session.refuse({ message: (error as Error).message });
    }
    return true;
  };
  const copyLink = async (): Promise<void> => {
    try {
      history.replaceState(history.state, "", toFragment(text.value));
    } catch (error) {
      notice.value = (error as Error).message;
      return;
    }
    notice.value = "The link is in the address bar.";
    // Without a secure context or the visitor's leave there is no clipboard.
    const copied = await navigator.clipboard?.writeText(location.href).then(
      () => true,
      () => false,
    );
    if (copied) notice.value = "The link is copied.";
  };
  watch(text, () => {
    notice.value = "";
  });
  onMounted(() => {
    addEventListener("hashchange", openLink);
    if (!openLink()) run();
  });
  onUnmounted(() => {
    removeEventListener("hashchange", openLink);
    session.stop();
  });

  const preset = computed({
    get: () => PRESETS.find((other) => other.text === text.value)?.name ?? "",
    set(name) {
      text.value = PRESETS.find((other) => other.name === name)?.text ?? text.value;
      run();
    },
  });
  const potential = computed({
    // An emptied field stays empty, though the file then says 0.
    get: () => (typed.value === text.value ? "" : readPotential(text.value)),
    set(formula = "") {
      text.value = writePotential(text.value, formula);
      typed.value = formula.trim() === "" ? text.value : undefined;
    },
  });
  const marks = computed(() => {
    const { fault, text: ran } = session.state;
    if (!fault || ran !== text.value) return {};
    const formula = fault.key === "potential" ? potential.value : undefined;
    const within: Span | undefined =
      formula === undefined
        ? undefined
        : fault.position === undefined
          ? [0, formula.length]
          : tokenAt(formula, fault.position);
    return { text: locate(ran, fault), potential: within };
  });
  return reactive({ text, preset, potential, backend, notice, marks, run, copyLink });
}

/** Saves a text as a file. */
export function download(name: string, text: string): void {
  const href = URL.createObjectURL(new Blob([text], { type: "application/octet-stream" }));
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
