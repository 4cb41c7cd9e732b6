#include "engine.h"

#include <stdlib.h>

#include "handle.h"

#define FAILURE "the work ran out of scratch memory or was cancelled"

// It is freed when both its handle and its messenger are gone. All but `notify` runs on the JavaScript thread.
struct Engine {
  napi_env env;
  Queue *queue; // NULL once it is closed
  napi_threadsafe_function messenger;
  size_t owners, promises;
};

typedef struct {
  napi_deferred deferred;
  napi_ref result;
  bool succeeded;
} Answer;

static void notify(void *context, void *data, bool succeeded) {
  Engine *engine = context;
  ((Answer *)data)->succeeded = succeeded;
  if (napi_call_threadsafe_function(engine->messenger, data, napi_tsfn_nonblocking) != napi_ok) free(data);
}

static void settle(napi_env env, napi_value callback, void *context, void *data) {
  (void)callback;
  Engine *engine = context;
  Answer answer = *(Answer *)data;
  free(data);
  if (!env) return;
  napi_value value, message;
  if (answer.succeeded) {
    if (napi_get_reference_value(env, answer.result, &value) == napi_ok) napi_resolve_deferred(env, answer.deferred, value);
  } else if (napi_create_string_utf8(env, FAILURE, NAPI_AUTO_LENGTH, &message) == napi_ok &&
             napi_create_error(env, NULL, message, &value) == napi_ok) {
    napi_reject_deferred(env, answer.deferred, value);
  }
  napi_delete_reference(env, answer.result);
  // Only a pending promise keeps the process alive.
  if (--engine->promises == 0) napi_unref_threadsafe_function(env, engine->messenger);
}

static void disown(napi_env env, void *data, void *hint) {
  (void)env, (void)hint;
  Engine *engine = data;
  if (--engine->owners == 0) free(engine);
}

// Also a cleanup hook: when a worker thread ends, the jobs must stop before their ArrayBuffers and the messenger go.
static void close_queue(void *data) {
  Engine *engine = data;
  queue_destroy(engine->queue);
  engine->queue = NULL;
  napi_release_threadsafe_function(engine->messenger, napi_tsfn_release);
}

Engine *engine_create(napi_env env, size_t threads) {
  Engine *engine = calloc(1, sizeof(Engine));
  if (!engine) return NULL;
  *engine = (Engine){.env = env, .queue = queue_create(threads, notify, engine), .owners = 2};
  napi_value name;
  if (engine->queue && napi_create_string_utf8(env, "@sem/native", NAPI_AUTO_LENGTH, &name) == napi_ok &&
      napi_create_threadsafe_function(env, NULL, NULL, name, 0, 1, engine, disown, engine, settle, &engine->messenger) == napi_ok) {
    napi_unref_threadsafe_function(env, engine->messenger);
    // Hooks run last in, first out, so this one comes before the messenger's own.
    napi_add_env_cleanup_hook(env, close_queue, engine);
    return engine;
  }
  if (engine->queue) queue_destroy(engine->queue);
  free(engine);
  return NULL;
}

void engine_release(void *data) {
  Engine *engine = data;
  if (engine->queue) {
    napi_remove_env_cleanup_hook(engine->env, close_queue, engine);
    close_queue(engine);
  }
  disown(NULL, engine, NULL);
}

bool engine_is_idle(Engine *engine) { return engine->queue && queue_is_idle(engine->queue); }

napi_value engine_submit(napi_env env, Engine *engine, Job *job, bool brief, napi_value result) {
  if (brief && engine_is_idle(engine)) {
    if (queue_run_now(engine->queue, job)) return result;
    napi_throw_error(env, NULL, FAILURE);
    return NULL;
  }
  Answer *answer = result ? calloc(1, sizeof(Answer)) : NULL;
  napi_value promise = NULL;
  // Creating a promise runs async hooks, and so JavaScript, which may close the engine.
  engine->owners++;
  bool ready = !result || (answer && napi_create_promise(env, &answer->deferred, &promise) == napi_ok);
  ready = ready && engine->queue && (!result || napi_create_reference(env, result, 1, &answer->result) == napi_ok);
  if (ready) {
    if (answer && engine->promises++ == 0) napi_ref_threadsafe_function(env, engine->messenger);
    job->answer = answer;
    queue_push(engine->queue, job);
  } else {
    free(answer);
    job_destroy(job);
    promise = fail(env, "the engine is closed");
  }
  disown(NULL, engine, NULL);
  return promise;
}
