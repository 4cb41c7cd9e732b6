<!-- All that a run shows. -->
<script setup lang="ts">
import { convergenceChart, levelChart, taskChart } from "./charts.js";
import Drawing from "./Drawing.vue";
import { download } from "./editor.js";
import { digits, status } from "./report.js";
import type { Session } from "./session.js";
import Viewer from "./Viewer.vue";

const { session } = defineProps<{ session: Session }>();
const { state } = session;
const drawLevels = (width: number): string => levelChart(state.result?.eigenvalues ?? [], state.cut?.index, width);
const drawResiduals = (width: number): string => convergenceChart(state.residuals, width);
</script>

<template>
  <section class="outcome" aria-label="Result" :data-phase="state.phase">
    <div class="status" role="status">{{ status(state) }}</div>
    <progress v-if="state.phase === 'running'" aria-label="Progress" :value="state.fraction" />
    <div v-if="state.result?.reason" class="fault" role="alert">{{ state.result.reason }}</div>
    <div v-for="warning in state.result?.warnings" :key="warning" class="caution">{{ warning }}</div>
    <div class="panels">
      <Viewer
        v-if="state.layout && state.cut && state.section"
        :session="session"
        :layout="state.layout"
        :cut="state.cut"
        :section="state.section"
      />
      <div class="side">
        <template v-if="state.result?.eigenvalues">
          <Drawing :draw="drawLevels" />
          <fieldset class="levels" aria-label="State" :disabled="state.fields === 0">
            <label v-for="(level, index) in state.result.eigenvalues" :key="index" class="choice">
              <input type="radio" name="state" :checked="index === state.cut?.index" @change="session.show({ index })">
              <span>E<sub>{{ index }}</sub></span>
              <span class="level">{{ digits(level, state.result) }}</span>
            </label>
          </fieldset>
        </template>
        <Drawing v-for="(chart, k) in state.summary?.charts" :key="k" :draw="(width) => taskChart(chart, width)" />
        <Drawing v-if="state.residuals.length > 1" class="convergence" :draw="drawResiduals" />
        <template v-if="state.result">
          <dl>
            <template v-for="([ name, value ], k) in state.summary?.facts" :key="k">
              <dt>{{ name }}</dt>
              <dd>{{ value }}</dd>
            </template>
          </dl>
          <div class="hint">These are the numbers of this grid. Refine it, and trust the digits that stay.</div>
          <div class="row">
            <button type="button" @click="download('result.json', `${JSON.stringify(state.result, null, 2)}\n`)">
              Download result
            </button>
          </div>
        </template>
      </div>
    </div>
  </section>
</template>
