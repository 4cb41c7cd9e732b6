// MPI for JavaScript; src/binding.ts gives the types. A fault in MPI itself ends the job, as is its default.
#include <limits.h>
#include <mpi.h>
#include <node_api.h>
#include <sched.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

// Leaving has a communicator of its own, since the others may be anywhere in their work.
static MPI_Comm work = MPI_COMM_NULL, door = MPI_COMM_NULL;
static int rank, size;

// Rows of bytes at equal distances.
typedef struct {
  int peer;
  char *data;
  size_t stride, rows, run;
} Message;

static bool refuse(napi_env env, const char *message) {
  napi_throw_error(env, "SEM_ARGUMENT", message);
  return false;
}

static bool get_arguments(napi_env env, napi_callback_info info, size_t count, napi_value *values) {
  if (work == MPI_COMM_NULL) return refuse(env, "MPI is not running");
  return napi_get_cb_info(env, info, &count, values, NULL, NULL) == napi_ok;
}

static bool get_array(napi_env env, napi_value value, napi_typedarray_type wanted, void *data, size_t *length) {
  napi_typedarray_type type;
  return (napi_get_typedarray_info(env, value, &type, length, data, NULL, NULL) == napi_ok && type == wanted) ||
         refuse(env, "expected a typed array of another kind");
}

static napi_value numbers(napi_env env, const int *values, uint32_t count) {
  napi_value list, item;
  if (napi_create_array(env, &list) != napi_ok) return NULL;
  for (uint32_t k = 0; k < count; k++) {
    if (napi_create_int32(env, values[k], &item) == napi_ok) napi_set_element(env, list, k, item);
  }
  return list;
}

// Yielding lets more ranks than cores make progress, which some MPIs' own waits do not.
static void wait_for(size_t count, MPI_Request *requests) {
  for (size_t k = 0; k < count; k++) {
    for (int done = 0, tries = 0; MPI_Test(&requests[k], &done, MPI_STATUS_IGNORE), !done;) {
      if (tries < 16) tries++;
      else sched_yield();
    }
  }
}

static napi_value start(napi_env env, napi_callback_info info) {
  (void)info;
  int started, provided, neighbours;
  MPI_Initialized(&started);
  if (started) return refuse(env, "MPI has been started before in this process"), NULL;
  MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &provided);
  MPI_Comm_dup(MPI_COMM_WORLD, &work);
  MPI_Comm_dup(MPI_COMM_WORLD, &door);
  MPI_Comm_rank(work, &rank);
  MPI_Comm_size(work, &size);
  MPI_Comm machine;
  MPI_Comm_split_type(work, MPI_COMM_TYPE_SHARED, rank, MPI_INFO_NULL, &machine);
  MPI_Comm_size(machine, &neighbours);
  MPI_Comm_free(&machine);
  return numbers(env, (int[]){rank, size, neighbours}, 3);
}

// Message k has the array k, and four numbers: the peer, the stride, the rows and the run.
static bool get_message(napi_env env, napi_value array, const int32_t *words, Message *message) {
  size_t length;
  *message = (Message){words[0], NULL, (size_t)words[1], (size_t)words[2], (size_t)words[3]};
  if (!get_array(env, array, napi_uint8_array, &message->data, &length)) return false;
  bool valid = words[0] >= 0 && words[0] < size && words[2] > 0 && words[3] > 0 && words[1] >= words[3];
  return (valid && (message->rows - 1) * message->stride + message->run <= length) || refuse(env, "a message does not fit its array");
}

static void post(const Message *message, bool sends, MPI_Request *request) {
  MPI_Datatype type;
  MPI_Type_vector((int)message->rows, (int)message->run, (int)message->stride, MPI_BYTE, &type);
  MPI_Type_commit(&type);
  if (sends) MPI_Isend(message->data, 1, type, message->peer, 0, work, request);
  else MPI_Irecv(message->data, 1, type, message->peer, 0, work, request);
  MPI_Type_free(&type);
}

// The messages of a rank to itself are paired in order. With `copies` false this only checks that they pair up.
static bool pair_own(const Message *messages, size_t receives, size_t count, bool copies) {
  for (size_t to = 0, from = receives;; to++, from++) {
    while (to < receives && messages[to].peer != rank) to++;
    while (from < count && messages[from].peer != rank) from++;
    if (to == receives || from == count) return to == receives && from == count;
    Message target = messages[to], source = messages[from];
    if (target.rows != source.rows || target.run != source.run) return false;
    for (size_t row = 0; copies && row < source.rows; row++) {
      memmove(target.data + row * target.stride, source.data + row * source.stride, source.run);
    }
  }
}

static napi_value exchange(napi_env env, napi_callback_info info) {
  napi_value args[3];
  uint32_t count, receives;
  if (!get_arguments(env, info, 3, args)) return NULL;
  if (napi_get_array_length(env, args[0], &count) != napi_ok || napi_get_value_uint32(env, args[2], &receives) != napi_ok ||
      receives > count) {
    return refuse(env, "expected a list of arrays, and how many of them receive"), NULL;
  }
  napi_value *arrays = calloc(count + 1ul, sizeof *arrays);
  Message *messages = calloc(count + 1ul, sizeof *messages);
  MPI_Request *requests = calloc(count + 1ul, sizeof *requests);
  bool valid = (arrays && messages && requests) || refuse(env, "out of memory");
  // A getter could run JavaScript, so no address is taken until all elements are in hand.
  for (uint32_t k = 0; valid && k < count; k++) valid = napi_get_element(env, args[0], k, &arrays[k]) == napi_ok;
  int32_t *words;
  size_t length, posted = 0;
  valid = valid && get_array(env, args[1], napi_int32_array, &words, &length) &&
          (length == 4ul * count || refuse(env, "expected four numbers for each message"));
  for (size_t k = 0; valid && k < count; k++) valid = get_message(env, arrays[k], words + 4 * k, &messages[k]);
  if (valid && (pair_own(messages, receives, count, false) || refuse(env, "a rank's own messages do not pair up"))) {
    for (size_t k = 0; k < count; k++) {
      if (messages[k].peer != rank) post(&messages[k], k >= receives, &requests[posted++]);
    }
    pair_own(messages, receives, count, true);
    wait_for(posted, requests);
  }
  free(arrays), free(messages), free(requests);
  return NULL;
}

static napi_value allgather(napi_env env, napi_callback_info info) {
  napi_value args[3];
  char *bytes;
  int *starts, *counts;
  size_t length, start_count, count_count;
  if (!get_arguments(env, info, 3, args) || !get_array(env, args[0], napi_uint8_array, &bytes, &length) ||
      !get_array(env, args[1], napi_int32_array, &starts, &start_count) ||
      !get_array(env, args[2], napi_int32_array, &counts, &count_count)) {
    return NULL;
  }
  bool valid = start_count == (size_t)size && count_count == (size_t)size;
  for (int k = 0; valid && k < size; k++) valid = starts[k] >= 0 && counts[k] >= 0 && (size_t)starts[k] + (size_t)counts[k] <= length;
  if (!valid) return refuse(env, "the parts do not fit the array"), NULL;
  MPI_Request request;
  MPI_Iallgatherv(MPI_IN_PLACE, 0, MPI_BYTE, bytes, counts, starts, MPI_BYTE, work, &request);
  wait_for(1, &request);
  return NULL;
}

static bool ends_within(MPI_Request *request, double seconds) {
  int done = 0;
  for (double start = MPI_Wtime(); MPI_Test(request, &done, MPI_STATUS_IGNORE), !done && MPI_Wtime() - start < seconds;) {
    nanosleep(&(struct timespec){.tv_nsec = 500000}, NULL);
  }
  return done;
}

// Waits for all ranks to leave. Gives whether they did in time, and whether this is the lowest that has failed.
static napi_value leave(napi_env env, napi_callback_info info) {
  napi_value args[2];
  bool failed;
  double seconds;
  if (!get_arguments(env, info, 2, args)) return NULL;
  if (napi_get_value_bool(env, args[0], &failed) != napi_ok || napi_get_value_double(env, args[1], &seconds) != napi_ok) {
    return refuse(env, "expected a flag and a time"), NULL;
  }
  // MPI may still write this after a time-out.
  static int lowest;
  lowest = failed ? rank : INT_MAX;
  work = MPI_COMM_NULL;
  MPI_Request all, note;
  MPI_Iallreduce(MPI_IN_PLACE, &lowest, 1, MPI_INT, MPI_MIN, door, &all);
  if (ends_within(&all, seconds)) return numbers(env, (int[]){true, lowest == rank}, 2);
  // Those that have failed tell the higher ranks, so that only one reports.
  for (int peer = rank + 1; peer < size; peer++) {
    MPI_Isend(NULL, 0, MPI_BYTE, peer, 0, door, &note);
    MPI_Request_free(&note);
  }
  MPI_Irecv(NULL, 0, MPI_BYTE, MPI_ANY_SOURCE, 0, door, &note);
  return numbers(env, (int[]){false, !ends_within(&note, seconds / 4)}, 2);
}

static napi_value finalize(napi_env env, napi_callback_info info) {
  (void)env, (void)info;
  if (door != MPI_COMM_NULL) MPI_Finalize();
  work = door = MPI_COMM_NULL;
  return NULL;
}

static napi_value abort_job(napi_env env, napi_callback_info info) {
  napi_value code;
  int32_t value = 1;
  if (napi_get_cb_info(env, info, &(size_t){1}, &code, NULL, NULL) == napi_ok) napi_get_value_int32(env, code, &value);
  if (door != MPI_COMM_NULL) MPI_Abort(MPI_COMM_WORLD, value);
  return NULL;
}

NAPI_MODULE_INIT() {
  const napi_property_descriptor properties[] = {
      {.utf8name = "start", .method = start},         {.utf8name = "exchange", .method = exchange},
      {.utf8name = "allgather", .method = allgather}, {.utf8name = "leave", .method = leave},
      {.utf8name = "finalize", .method = finalize},   {.utf8name = "abort", .method = abort_job},
  };
  napi_define_properties(env, exports, sizeof properties / sizeof *properties, properties);
  return exports;
}
