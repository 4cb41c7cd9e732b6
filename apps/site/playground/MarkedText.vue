<!-- A text area over a copy of its text, which sets the height and shows where a fault lies. -->
<script setup lang="ts">
import type { Span } from "./text.js";

defineOptions({ inheritAttrs: false });
defineProps<{ mark?: Span }>();
const text = defineModel<string>({ default: "" });
</script>

<template>
  <div class="marked">
    <pre
      v-if="mark"
      aria-hidden="true"
    >{{ text.slice(0, mark[0]) }}<mark>{{ text.slice(...mark) || " " }}</mark>{{ text.slice(mark[1]) }}&#8203;</pre>
    <pre v-else aria-hidden="true">{{ text }}&#8203;</pre>
    <textarea
      v-model="text"
      v-bind="$attrs"
      :aria-invalid="mark !== undefined"
      :aria-describedby="mark && 'fault'"
      rows="1"
      spellcheck="false"
      autocapitalize="off"
      autocomplete="off"
    />
  </div>
</template>
