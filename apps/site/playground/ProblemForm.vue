<script setup lang="ts">
import { download, useEditor } from "./editor.js";
import MarkedText from "./MarkedText.vue";
import { PRESETS } from "./presets.js";
import type { Session } from "./session.js";

const { session } = defineProps<{ session: Session }>();
const editor = useEditor(session);
const groups = [...new Set(PRESETS.map(({ group }) => group))];
</script>

<template>
  <!-- On a phone the result stands between the controls and the file. -->
  <div class="columns">
    <form aria-label="Problem" @submit.prevent="editor.run">
      <div class="row">
        <div class="field wide">
          <label for="preset">Preset</label>
          <select id="preset" v-model="editor.preset">
            <option value="" disabled>Your own</option>
            <optgroup v-for="group in groups" :key="group" :label="group">
              <option v-for="{ name } in PRESETS.filter((preset) => preset.group === group)" :key="name">
                {{ name }}
              </option>
            </optgroup>
          </select>
        </div>
        <div class="field">
          <label for="backend">Backend</label>
          <select id="backend" v-model="editor.backend">
            <option value="auto">Automatic</option>
            <option value="wasm">Wasm</option>
            <option value="webgpu">WebGPU</option>
          </select>
        </div>
      </div>
      <div class="field">
        <label for="potential">Potential</label>
        <MarkedText
          id="potential"
          v-model="editor.potential"
          :mark="editor.marks.potential"
          :disabled="editor.potential === undefined"
          :placeholder="editor.potential === undefined ? 'Edit it in the problem file' : '0'"
          enterkeyhint="go"
          @keydown.enter.prevent="editor.run"
        />
      </div>
      <div class="row">
        <button type="submit" class="main">Run</button>
        <button type="button" :aria-disabled="!session.busy" @click="session.busy && session.stop()">Stop</button>
      </div>
      <div v-if="session.state.fault" id="fault" class="fault" role="alert">
        {{ session.state.fault.message.split("\n")[0] }}
        <pre v-if="!editor.marks.potential">{{ session.state.fault.message.split("\n").slice(1).join("\n") }}</pre>
      </div>
    </form>
    <slot />
    <div class="file">
      <div class="field">
        <label for="file">Problem file</label>
        <MarkedText
          id="file"
          v-model="editor.text"
          :mark="editor.marks.text"
          @keydown.ctrl.enter.prevent="editor.run"
          @keydown.meta.enter.prevent="editor.run"
        />
      </div>
      <div class="row">
        <button type="button" @click="editor.copyLink">Copy link</button>
        <button type="button" @click="download('problem.yaml', editor.text)">Download problem</button>
      </div>
      <div class="hint" aria-live="polite">{{ editor.notice }}</div>
    </div>
  </div>
</template>
