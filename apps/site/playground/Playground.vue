<script setup lang="ts">
import Benchmark from "./Benchmark.vue";
import Outcome from "./Outcome.vue";
import ProblemForm from "./ProblemForm.vue";
import { Session } from "./session.js";
import "./playground.css";

const session = new Session();
</script>

<template>
  <div class="playground">
    <ProblemForm :session="session">
      <Outcome :session="session" />
    </ProblemForm>
    <Benchmark :session="session" />
  </div>
</template>
