// The functions that JavaScript calls; src/addon.ts gives their types.
#include <string.h>

#include "engine.h"
#include "handle.h"
#include "instruction-sets.h"
#include "reader.h"

#define MOST_THREADS 1024
#define MOST_VIEW_BYTES ((size_t)1 << 31)

static void release_buffer(void *buffer) { buffer_release(buffer); }
static void release_plan(void *plan) { plan_release(plan); }

static Buffer *retain_buffer(napi_env env, napi_value value) {
  Buffer *buffer = handle_object(env, value, HANDLE_BUFFER);
  if (buffer) atomic_fetch_add(&buffer->references, 1);
  return buffer;
}

// Ends a call that has built a job. The engine is looked up last, when no more JavaScript can run before it is used.
static napi_value submit(napi_env env, napi_value engine_value, Job *job, bool valid, bool brief, napi_value result) {
  Engine *engine = valid ? handle_object(env, engine_value, HANDLE_ENGINE) : NULL;
  if (engine) return engine_submit(env, engine, job, brief, result);
  job_destroy(job);
  return NULL;
}

static bool create_result(napi_env env, size_t bytes, void *data, napi_value *result) {
  return napi_create_arraybuffer(env, bytes, data, result) == napi_ok || fail_for_memory(env);
}

static napi_value create_engine(napi_env env, napi_callback_info info) {
  napi_value args[1];
  size_t threads;
  if (!get_arguments(env, info, 1, args) || !get_count(env, args[0], MOST_THREADS, &threads)) return NULL;
  Engine *engine = engine_create(env, threads ? threads : 1);
  return engine ? handle_create(env, HANDLE_ENGINE, engine, engine_release) : fail_for_memory(env);
}

static napi_value create_buffer(napi_env env, napi_callback_info info) {
  napi_value args[2];
  size_t entry_bytes, length;
  if (!get_arguments(env, info, 2, args) || !get_count(env, args[0], sizeof(double), &entry_bytes) ||
      !get_count(env, args[1], COUNT_LIMIT, &length)) {
    return NULL;
  }
  if (!is_entry_size(entry_bytes)) return fail(env, "an entry has 2, 4 or 8 bytes");
  Buffer *buffer = buffer_create((Extent){entry_bytes, length ? length : 1});
  return buffer ? handle_create(env, HANDLE_BUFFER, buffer, release_buffer) : fail_for_memory(env);
}

static napi_value create_plan(napi_env env, napi_callback_info info) {
  napi_value args[4];
  bool is_f64;
  const void *words, *values;
  size_t set, word_count, value_count;
  if (!get_arguments(env, info, 4, args) || !get_count(env, args[0], usable_set_count - 1, &set) ||
      !get_flag(env, args[1], &is_f64) || !get_numbers(env, args[2], sizeof(double), &words, &word_count) ||
      !get_numbers(env, args[3], sizeof(double), &values, &value_count)) {
    return NULL;
  }
  Plan *plan = plan_create(is_f64 ? usable_sets[set].f64 : usable_sets[set].f32, words, word_count, values, value_count);
  return plan ? handle_create(env, HANDLE_PLAN, plan, release_plan) : fail(env, "the plan is not valid, or too large");
}

static napi_value close_handle(napi_env env, napi_callback_info info) {
  napi_value args[1];
  if (get_arguments(env, info, 1, args)) handle_close(env, args[0]);
  return NULL;
}

static bool bind_buffers(napi_env env, Job *job, napi_value list) {
  for (uint32_t k = 0; k < job->buffer_count; k++) {
    napi_value item;
    if (napi_get_element(env, list, k, &item) != napi_ok) return fail(env, "expected a list of buffers");
    if (!(job->buffers[k] = retain_buffer(env, item))) return false;
    Extent given = job->buffers[k]->extent, wanted = job->plan->extents[k];
    if (given.entry_bytes != wanted.entry_bytes || given.length < wanted.length) return fail(env, "a buffer does not fit the plan");
  }
  return true;
}

static napi_value run(napi_env env, napi_callback_info info) {
  napi_value args[6], result = NULL;
  bool brief, reduces;
  const void *scalars;
  size_t scalar_count;
  Plan *plan;
  if (!get_arguments(env, info, 6, args) || !(plan = handle_object(env, args[1], HANDLE_PLAN)) ||
      !get_numbers(env, args[3], sizeof(double), &scalars, &scalar_count) || !get_flag(env, args[4], &brief) ||
      !get_flag(env, args[5], &reduces)) {
    return NULL;
  }
  if (scalar_count != plan->scalar_count) return fail(env, "the scalars do not fit the plan");
  Job *job = job_create(plan->array_count, scalar_count, 0);
  if (!job) return fail_for_memory(env);
  atomic_fetch_add(&plan->references, 1);
  job->plan = plan;
  if (scalar_count) memcpy(job->scalars, scalars, scalar_count * sizeof(double));
  bool valid = bind_buffers(env, job, args[2]) &&
               (!reduces || create_result(env, plan_reduction_count(plan) * sizeof(double), &job->reductions, &result));
  return submit(env, args[0], job, valid, brief, result);
}

static napi_value write_values(napi_env env, napi_callback_info info) {
  napi_value args[4];
  Engine *engine;
  Buffer *buffer;
  const void *values;
  size_t offset, count;
  if (!get_arguments(env, info, 4, args) || !(engine = handle_object(env, args[0], HANDLE_ENGINE)) ||
      !(buffer = handle_object(env, args[1], HANDLE_BUFFER)) || !get_count(env, args[2], buffer->extent.length, &offset) ||
      !get_numbers(env, args[3], buffer->extent.entry_bytes, &values, &count)) {
    return NULL;
  }
  if (count > buffer->extent.length - offset) return fail(env, "the values do not fit the buffer");
  bool at_once = engine_is_idle(engine);
  size_t bytes = count * buffer->extent.entry_bytes;
  Job *job = job_create(1, 0, at_once ? 0 : bytes);
  if (!job) return fail_for_memory(env);
  job->buffers[0] = retain_buffer(env, args[1]);
  job->copy_to = buffer->data + offset * buffer->extent.entry_bytes;
  job->copy_from = at_once || !bytes ? values : memcpy(job->staged, values, bytes);
  job->copy_bytes = bytes;
  return engine_submit(env, engine, job, at_once, NULL);
}

static napi_value read_values(napi_env env, napi_callback_info info) {
  napi_value args[5], result = NULL;
  bool brief;
  if (!get_arguments(env, info, 5, args) || !get_flag(env, args[4], &brief)) return NULL;
  Job *job = job_create(1, 0, 0);
  if (!job) return fail_for_memory(env);
  Buffer *buffer = job->buffers[0] = retain_buffer(env, args[1]);
  size_t offset, count;
  bool valid = buffer && get_count(env, args[2], buffer->extent.length, &offset) &&
               get_count(env, args[3], buffer->extent.length - offset, &count);
  if (valid) {
    job->copy_from = buffer->data + offset * buffer->extent.entry_bytes;
    job->copy_bytes = count * buffer->extent.entry_bytes;
    valid = create_result(env, job->copy_bytes, &job->copy_to, &result);
  }
  return submit(env, args[0], job, valid, brief, result);
}

static void release_view(napi_env env, void *data, void *buffer) {
  (void)env, (void)data;
  buffer_release(buffer);
}

// The array keeps the buffer alive until it is detached or collected. Kernels take no index from a buffer's values.
static napi_value view(napi_env env, napi_callback_info info) {
  napi_value args[3], result;
  Buffer *buffer;
  size_t offset, count;
  if (!get_arguments(env, info, 3, args) || !(buffer = handle_object(env, args[0], HANDLE_BUFFER)) ||
      !get_count(env, args[1], buffer->extent.length, &offset) || !get_count(env, args[2], buffer->extent.length - offset, &count)) {
    return NULL;
  }
  size_t bytes = buffer->extent.entry_bytes;
  if (count * bytes > MOST_VIEW_BYTES) return fail(env, "the view is too long");
  atomic_fetch_add(&buffer->references, 1);
  if (napi_create_external_arraybuffer(env, buffer->data + offset * bytes, count * bytes, release_view, buffer, &result) == napi_ok) {
    return result;
  }
  buffer_release(buffer);
  return fail(env, "this runtime has no views");
}

static napi_value detach(napi_env env, napi_callback_info info) {
  napi_value args[1];
  if (get_arguments(env, info, 1, args)) napi_detach_arraybuffer(env, args[0]);
  return NULL;
}

static napi_value idle(napi_env env, napi_callback_info info) {
  napi_value args[1], result = NULL;
  if (!get_arguments(env, info, 1, args)) return NULL;
  Job *job = job_create(0, 0, 0);
  if (!job) return fail_for_memory(env);
  bool valid = create_result(env, 0, &job->copy_to, &result);
  return submit(env, args[0], job, valid, true, result);
}

static napi_value spin(napi_env env, napi_callback_info info) {
  napi_value args[1], result = NULL;
  size_t rounds;
  if (!get_arguments(env, info, 1, args) || !get_count(env, args[0], UINT32_MAX, &rounds)) return NULL;
  napi_create_double(env, usable_sets[0].f64->spin(rounds), &result);
  return result;
}

static void set_count(napi_env env, napi_value object, const char *key, size_t count) {
  napi_value value;
  if (napi_create_uint32(env, (uint32_t)count, &value) == napi_ok) napi_set_named_property(env, object, key, value);
}

static napi_value describe_instruction_sets(napi_env env) {
  napi_value list, item, name;
  if (napi_create_array(env, &list) != napi_ok) return NULL;
  for (uint32_t k = 0; k < usable_set_count; k++) {
    if (napi_create_object(env, &item) != napi_ok) return NULL;
    if (napi_create_string_utf8(env, usable_sets[k].name, NAPI_AUTO_LENGTH, &name) != napi_ok) return NULL;
    napi_set_named_property(env, item, "name", name);
    set_count(env, item, "rowBytes", usable_sets[k].f64->lanes * sizeof(double));
    set_count(env, item, "blockRows", usable_sets[k].f64->block_rows);
    napi_set_element(env, list, k, item);
  }
  return list;
}

NAPI_MODULE_INIT() {
  const napi_property_descriptor properties[] = {
      {.utf8name = "instructionSets", .value = describe_instruction_sets(env)},
      {.utf8name = "createEngine", .method = create_engine},
      {.utf8name = "createBuffer", .method = create_buffer},
      {.utf8name = "createPlan", .method = create_plan},
      {.utf8name = "close", .method = close_handle},
      {.utf8name = "run", .method = run},
      {.utf8name = "write", .method = write_values},
      {.utf8name = "read", .method = read_values},
      {.utf8name = "view", .method = view},
      {.utf8name = "detach", .method = detach},
      {.utf8name = "idle", .method = idle},
      {.utf8name = "spin", .method = spin},
  };
  napi_define_properties(env, exports, sizeof properties / sizeof *properties, properties);
  return exports;
}
