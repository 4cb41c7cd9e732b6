<!-- The picture of a field, and the controls that choose it. -->
<script setup lang="ts">
import { computed, ref } from "vue";
import Drawing from "./Drawing.vue";
import { type Cut, firstCut, type Layout, type Section } from "./messages.js";
import { caption, drawScene, quantities } from "./picture.js";
import { usePlayer } from "./player.js";
import type { Session } from "./session.js";

const props = defineProps<{ session: Session; layout: Layout; cut: Cut; section: Section }>();
const { session, layout } = props;
const { state } = session;
const quantity = ref(quantities(layout)[0][0]);
const playing = usePlayer(session);
const scene = computed(() => ({ section: props.section, layout, quantity: quantity.value, result: state.result }));
const names = Object.keys(layout.ranges);
const planes = names.flatMap((first, k) => names.slice(k + 1).map((second) => `${first}, ${second}`));
const plane = computed({
  get: () => props.cut.axes.join(", "),
  set: (axes) => session.show({ ...firstCut(layout, axes.split(", ")), index: props.cut.index }),
});
const numberOf = (event: Event): number => (event.target as HTMLInputElement).valueAsNumber;

/** A slider has 100 steps across its axis. */
function hold(name: string, step: number): void {
  const [low, high] = layout.ranges[name];
  session.show({ at: { ...props.cut.at, [name]: Math.min(low + ((high - low) * step) / 100, high) } });
}
function stepOf(name: string): number {
  const [low, high] = layout.ranges[name];
  return Math.round((100 * (props.cut.at[name] - low)) / (high - low));
}
function seek(index: number): void {
  playing.value = false;
  session.show({ index });
}
</script>

<template>
  <div class="viewer">
    <div class="row" role="radiogroup" aria-label="Quantity">
      <label v-for="[ value, name ] in quantities(layout)" :key="value" class="choice">
        <input v-model="quantity" type="radio" name="quantity" :value="value">{{ name }}
      </label>
    </div>
    <Drawing class="state" :draw="(width) => drawScene(scene, width)" />
    <fieldset :disabled="state.fields === 0">
      <div v-if="layout.traits.stepsInTime" class="row">
        <button type="button" class="play" @click="playing = !playing">{{ playing ? "Pause" : "Play" }}</button>
        <input
          type="range"
          aria-label="Time"
          :aria-valuetext="section.time?.toPrecision(3)"
          min="0"
          :max="Math.max(state.fields - 1, 0)"
          :value="cut.index"
          @input="seek(numberOf($event))"
        >
      </div>
      <div v-if="planes.length > 1" class="row">
        <label for="plane">Plane</label>
        <select id="plane" v-model="plane">
          <option v-for="name in planes" :key="name">{{ name }}</option>
        </select>
        <label v-for="(position, name) in cut.at" :key="name" class="slider">
          {{ name }}
          <input
            type="range"
            :aria-label="`Slice at ${name}`"
            :aria-valuetext="position.toPrecision(3)"
            :value="stepOf(name)"
            @input="hold(name, numberOf($event))"
          >
        </label>
      </div>
    </fieldset>
    <div class="hint">{{ caption(scene) }}</div>
  </div>
</template>
