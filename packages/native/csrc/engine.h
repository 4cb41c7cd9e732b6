// A queue as JavaScript sees it: results come back at once or through promises.
#pragma once
#include <node_api.h>

#include "queue.h"

typedef struct Engine Engine;

// Returns NULL if memory is short.
Engine *engine_create(napi_env env, size_t threads);
void engine_release(void *engine);
bool engine_is_idle(Engine *engine);
// Takes the job, and runs it on this thread if it is `brief` and nothing is waiting. With a `result`, an ArrayBuffer
// that the job fills and that JavaScript has not seen yet, it returns that or a promise of it.
napi_value engine_submit(napi_env env, Engine *engine, Job *job, bool brief, napi_value result);
