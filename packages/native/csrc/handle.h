// Checked arguments from JavaScript. Each function that fails has thrown, and returns false or NULL.
#pragma once
#include <node_api.h>

#include "plan.h"

typedef enum { HANDLE_ENGINE, HANDLE_BUFFER, HANDLE_PLAN } HandleKind;

void *fail(napi_env env, const char *message);
void *fail_for_memory(napi_env env);

// An opaque value that owns `object` until it is closed or collected.
napi_value handle_create(napi_env env, HandleKind kind, void *object, void (*release)(void *object));
// The object is borrowed: JavaScript may close the handle as soon as it runs again, in a getter for instance.
void *handle_object(napi_env env, napi_value value, HandleKind kind);
bool handle_close(napi_env env, napi_value value);

bool get_arguments(napi_env env, napi_callback_info info, size_t count, napi_value *values);
bool get_count(napi_env env, napi_value value, size_t most, size_t *count);
bool get_flag(napi_env env, napi_value value, bool *flag);
// The contents of a Float64Array or a Float32Array, borrowed in the same way.
bool get_numbers(napi_env env, napi_value value, size_t entry_bytes, const void **data, size_t *length);
