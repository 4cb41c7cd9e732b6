// Threads, time and memory on Linux, macOS and their kin.
#ifndef _WIN32
#define _DEFAULT_SOURCE
#define _DARWIN_C_SOURCE
#include <sched.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <time.h>

#include "plan.h"
#include "platform.h"

bool thread_start(Thread *thread, void *(*body)(void *), void *argument) { return pthread_create(thread, NULL, body, argument) == 0; }
void thread_join(Thread thread) { pthread_join(thread, NULL); }
void thread_yield(void) { sched_yield(); }

void monitor_init(Monitor *monitor) {
  pthread_mutex_init(&monitor->mutex, NULL);
  pthread_cond_init(&monitor->condition, NULL);
}

void monitor_destroy(Monitor *monitor) {
  pthread_cond_destroy(&monitor->condition);
  pthread_mutex_destroy(&monitor->mutex);
}

void monitor_lock(Monitor *monitor) { pthread_mutex_lock(&monitor->mutex); }
void monitor_unlock(Monitor *monitor) { pthread_mutex_unlock(&monitor->mutex); }
void monitor_wait(Monitor *monitor) { pthread_cond_wait(&monitor->condition, &monitor->mutex); }
void monitor_wake_all(Monitor *monitor) { pthread_cond_broadcast(&monitor->condition); }

int64_t nanoseconds(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return (int64_t)now.tv_sec * 1000000000 + now.tv_nsec;
}

void *aligned_zeros(size_t bytes) {
  void *memory;
  bool huge = bytes >= HUGE_PAGE;
  if (posix_memalign(&memory, huge ? HUGE_PAGE : ALIGNMENT, bytes) != 0) return NULL;
#ifdef MADV_HUGEPAGE
  if (huge) madvise(memory, bytes, MADV_HUGEPAGE);
#endif
  return memset(memory, 0, bytes);
}

void aligned_free(void *memory) { free(memory); }

void *pages_allocate(size_t bytes) {
  void *memory = mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (memory == MAP_FAILED) return NULL;
#ifdef MADV_HUGEPAGE
  madvise(memory, bytes, MADV_HUGEPAGE);
#endif
  return memory;
}

void pages_free(void *memory, size_t bytes) { munmap(memory, bytes); }
#endif
