// Threads, time and memory on Windows.
#ifdef _WIN32
#define WIN32_LEAN_AND_MEAN
#include <malloc.h>
#include <process.h>
#include <stdlib.h>
#include <string.h>
#include <windows.h>

#include "plan.h"
#include "platform.h"

typedef struct {
  void *(*body)(void *);
  void *argument;
} Start;

static unsigned __stdcall enter(void *data) {
  Start start = *(Start *)data;
  free(data);
  start.body(start.argument);
  return 0;
}

bool thread_start(Thread *thread, void *(*body)(void *), void *argument) {
  Start *start = malloc(sizeof(Start));
  if (!start) return false;
  *start = (Start){body, argument};
  *thread = (Thread)_beginthreadex(NULL, 0, enter, start, 0, NULL);
  if (!*thread) free(start);
  return *thread != NULL;
}

void thread_join(Thread thread) {
  WaitForSingleObject(thread, INFINITE);
  CloseHandle(thread);
}

void thread_yield(void) { SwitchToThread(); }

void monitor_init(Monitor *monitor) {
  InitializeSRWLock((SRWLOCK *)&monitor->mutex);
  InitializeConditionVariable((CONDITION_VARIABLE *)&monitor->condition);
}

void monitor_destroy(Monitor *monitor) { (void)monitor; }
void monitor_lock(Monitor *monitor) { AcquireSRWLockExclusive((SRWLOCK *)&monitor->mutex); }
void monitor_unlock(Monitor *monitor) { ReleaseSRWLockExclusive((SRWLOCK *)&monitor->mutex); }
void monitor_wait(Monitor *monitor) { SleepConditionVariableSRW((CONDITION_VARIABLE *)&monitor->condition, (SRWLOCK *)&monitor->mutex, INFINITE, 0); }
void monitor_wake_all(Monitor *monitor) { WakeAllConditionVariable((CONDITION_VARIABLE *)&monitor->condition); }

int64_t nanoseconds(void) {
  LARGE_INTEGER ticks, rate;
  QueryPerformanceCounter(&ticks);
  QueryPerformanceFrequency(&rate);
  return (int64_t)(1e9 * (double)ticks.QuadPart / (double)rate.QuadPart);
}

void *aligned_zeros(size_t bytes) {
  void *memory = _aligned_malloc(bytes ? bytes : 1, ALIGNMENT);
  return memory ? memset(memory, 0, bytes) : NULL;
}

void aligned_free(void *memory) { _aligned_free(memory); }
void *pages_allocate(size_t bytes) { return VirtualAlloc(NULL, bytes, MEM_RESERVE | MEM_COMMIT, PAGE_READWRITE); }

void pages_free(void *memory, size_t bytes) {
  (void)bytes;
  VirtualFree(memory, 0, MEM_RELEASE);
}
#endif
