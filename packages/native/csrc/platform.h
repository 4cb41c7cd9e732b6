// All that depends on the operating system or on the processor's control registers.
#pragma once
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

// A monitor is a mutex with a condition to wait on.
#ifdef _WIN32
// A HANDLE, an SRWLOCK and a CONDITION_VARIABLE are each one pointer.
typedef void *Thread;
typedef struct {
  void *mutex, *condition;
} Monitor;
#else
#include <pthread.h>
typedef pthread_t Thread;
typedef struct {
  pthread_mutex_t mutex;
  pthread_cond_t condition;
} Monitor;
#endif

bool thread_start(Thread *thread, void *(*body)(void *), void *argument);
void thread_join(Thread thread);
void thread_yield(void);

void monitor_init(Monitor *monitor);
void monitor_destroy(Monitor *monitor);
void monitor_lock(Monitor *monitor);
void monitor_unlock(Monitor *monitor);
void monitor_wait(Monitor *monitor);
void monitor_wake_all(Monitor *monitor);

// A clock that never goes back.
int64_t nanoseconds(void);

// Polls while giving way to other threads, for about as long as it takes to wake a sleeping one a few times.
// Returns whether `ready` came true.
bool spin_until(bool (*ready)(void *), void *argument);

// Zeroed memory that starts on a cache line.
void *aligned_zeros(size_t bytes);
void aligned_free(void *memory);

// Zeroed memory straight from the system, in huge pages where it has them.
#define HUGE_PAGE ((size_t)2 << 20)
void *pages_allocate(size_t bytes);
void pages_free(void *memory, size_t bytes);

// Makes this thread take subnormal numbers as zero: the tails of wave functions are full of them, and many processors
// are a hundred times slower on them. Returns the earlier mode.
uint64_t flush_subnormals(void);
void restore_float_mode(uint64_t mode);
