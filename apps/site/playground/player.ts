import { onUnmounted, type Ref, ref, watch } from "vue";
import type { Session } from "./session.js";

/** An animation takes about this many milliseconds, at no more than 30 frames a second. */
const LENGTH = 5000;

/** Whether the frames of an evolution are playing, in a loop. They start when it ends, unless motion is unwanted. */
export function usePlayer(session: Session): Ref<boolean> {
  const { state } = session;
  const playing = ref(false);
  let timer: ReturnType<typeof setInterval> | undefined;
  const advance = (): void => {
    // A slow machine plays slowly, and drops no frame.
    if (!state.cut || state.section?.index !== state.cut.index || session.busy || document.hidden) return;
    session.show({ index: (state.cut.index + 1) % state.fields });
  };
  watch(
    () => state.fields,
    (fields) => {
      const still = matchMedia("(prefers-reduced-motion: reduce)").matches;
      playing.value = fields > 2 && state.layout?.traits.stepsInTime === true && !still;
    },
    { immediate: true },
  );
  watch(
    [playing, () => state.fields],
    () => {
      clearInterval(timer);
      if (playing.value) timer = setInterval(advance, Math.min(Math.max(LENGTH / state.fields, 33), 500));
    },
    { immediate: true },
  );
  onUnmounted(() => clearInterval(timer));
  return playing;
}
