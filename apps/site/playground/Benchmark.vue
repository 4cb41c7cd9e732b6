<script setup lang="ts">
import { duration } from "./report.js";
import type { Session } from "./session.js";

const { session } = defineProps<{ session: Session }>();
const { bench } = session;
</script>

<template>
  <section class="benchmark" aria-label="Benchmark" :aria-busy="bench.running">
    <div class="row">
      <button type="button" @click="bench.running ? session.stop() : session.benchmark()">
        {{ bench.running ? "Stop the benchmark" : "Benchmark my machine" }}
      </button>
      <span class="hint">{{ bench.running ? "Measuring…" : "Times one direct solve in 3D on each backend." }}</span>
    </div>
    <div v-if="bench.fault" class="fault" role="alert">{{ bench.fault }}</div>
    <table v-if="bench.timings.length > 0">
      <thead>
        <tr>
          <th>Backend</th>
          <th>Grid</th>
          <th>Time</th>
          <th>Error</th>
        </tr>
      </thead>
      <tbody>
        <tr v-for="timing in bench.timings" :key="timing.name">
          <td>{{ timing.name }}</td>
          <td v-if="'missing' in timing" colspan="3" class="missing">{{ timing.missing }}</td>
          <template v-else>
            <td>{{ timing.shape[0] }}³</td>
            <td>{{ duration(timing.seconds) }}</td>
            <td>{{ timing.error.toExponential(0) }}</td>
          </template>
        </tr>
      </tbody>
    </table>
  </section>
</template>
