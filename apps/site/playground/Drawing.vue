<!-- A picture that is drawn anew for the width that it has. `draw` must return SVG from @sem/io, which escapes its text. -->
<script setup lang="ts">
import { onMounted, onUnmounted, ref, watchEffect } from "vue";

const props = defineProps<{ draw: (width: number) => string | Promise<string> }>();
const box = ref<HTMLElement>();
const width = ref(0);
const svg = ref("");
const observer = new ResizeObserver(([{ contentRect }]) => {
  width.value = Math.max(240, Math.floor(contentRect.width));
});
onMounted(() => observer.observe(box.value as HTMLElement));
onUnmounted(() => observer.disconnect());

let [started, shown] = [0, 0];
watchEffect(async () => {
  if (width.value === 0) return;
  const turn = ++started;
  const drawn = await props.draw(width.value);
  if (turn > shown) [shown, svg.value] = [turn, drawn];
});
</script>

<template>
  <div ref="box" class="drawing" v-html="svg" />
</template>
