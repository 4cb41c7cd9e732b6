#include "handle.h"

#include <stdlib.h>

typedef struct {
  HandleKind kind;
  void *object;
  void (*release)(void *object);
} Handle;

// The address of a static tells this copy of the addon from another version in the same process.
static napi_type_tag handle_tag(void) {
  static const char identity;
  return (napi_type_tag){0x73656d2d6e617469, (uintptr_t)&identity};
}

void *fail(napi_env env, const char *message) {
  napi_throw_error(env, "SEM_ARGUMENT", message);
  return NULL;
}

void *fail_for_memory(napi_env env) {
  napi_throw_error(env, "SEM_MEMORY", "out of memory");
  return NULL;
}

static void let_go(Handle *handle) {
  void *object = handle->object;
  handle->object = NULL;
  if (object) handle->release(object);
}

static void finalize(napi_env env, void *data, void *hint) {
  (void)env, (void)hint;
  let_go(data);
  free(data);
}

napi_value handle_create(napi_env env, HandleKind kind, void *object, void (*release)(void *)) {
  Handle *handle = malloc(sizeof(Handle));
  napi_value value;
  if (!handle || napi_create_external(env, handle, finalize, NULL, &value) != napi_ok) {
    free(handle);
    release(object);
    return fail_for_memory(env);
  }
  *handle = (Handle){kind, object, release};
  napi_type_tag tag = handle_tag();
  napi_type_tag_object(env, value, &tag);
  return value;
}

static Handle *get_handle(napi_env env, napi_value value) {
  void *handle = NULL;
  bool ours = false;
  napi_type_tag tag = handle_tag();
  if (napi_get_value_external(env, value, &handle) == napi_ok) napi_check_object_type_tag(env, value, &tag, &ours);
  return ours ? handle : fail(env, "expected a handle");
}

void *handle_object(napi_env env, napi_value value, HandleKind kind) {
  Handle *handle = get_handle(env, value);
  if (!handle) return NULL;
  if (handle->kind != kind) return fail(env, "the handle is of another kind");
  return handle->object ? handle->object : fail(env, "the handle is closed");
}

bool handle_close(napi_env env, napi_value value) {
  Handle *handle = get_handle(env, value);
  if (handle) let_go(handle);
  return handle != NULL;
}

bool get_arguments(napi_env env, napi_callback_info info, size_t count, napi_value *values) {
  size_t given = count;
  return (napi_get_cb_info(env, info, &given, values, NULL, NULL) == napi_ok && given >= count) || fail(env, "too few arguments");
}

bool get_count(napi_env env, napi_value value, size_t most, size_t *count) {
  double number;
  if (napi_get_value_double(env, value, &number) != napi_ok || !(number >= 0 && number <= (double)most)) {
    return fail(env, "a count is out of range");
  }
  *count = (size_t)number;
  return true;
}

bool get_flag(napi_env env, napi_value value, bool *flag) {
  return napi_get_value_bool(env, value, flag) == napi_ok || fail(env, "expected true or false");
}

bool get_numbers(napi_env env, napi_value value, size_t entry_bytes, const void **data, size_t *length) {
  napi_typedarray_type type, wanted = napi_uint16_array;
  if (entry_bytes != sizeof(uint16_t)) wanted = entry_bytes == sizeof(double) ? napi_float64_array : napi_float32_array;
  void *contents;
  if (napi_get_typedarray_info(env, value, &type, length, &contents, NULL, NULL) != napi_ok || type != wanted) {
    return fail(env, "expected a typed array of the right precision");
  }
  *data = contents;
  return true;
}
