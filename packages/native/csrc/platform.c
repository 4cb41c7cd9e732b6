#define _DEFAULT_SOURCE
#define _DARWIN_C_SOURCE
#include "platform.h"

#include <sched.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <time.h>

#include "plan.h"

#define SPIN_NANOSECONDS 200000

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

static int64_t nanoseconds(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return (int64_t)now.tv_sec * 1000000000 + now.tv_nsec;
}

bool spin_until(bool (*ready)(void *), void *argument) {
  for (int64_t end = nanoseconds() + SPIN_NANOSECONDS; !ready(argument); thread_yield()) {
    if (nanoseconds() > end) return false;
  }
  return true;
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

#if defined(__x86_64__)
#include <xmmintrin.h>
#define FLUSH_BITS 0x8040 // FTZ and DAZ of MXCSR
static uint64_t float_mode(void) { return _mm_getcsr(); }
void restore_float_mode(uint64_t mode) { _mm_setcsr((unsigned)mode); }
#elif defined(__aarch64__)
#define FLUSH_BITS (1 << 24) // FZ of FPCR
static uint64_t float_mode(void) {
  uint64_t mode;
  __asm__ volatile("mrs %0, fpcr" : "=r"(mode));
  return mode;
}
void restore_float_mode(uint64_t mode) { __asm__ volatile("msr fpcr, %0" : : "r"(mode)); }
#else
#define FLUSH_BITS 0
static uint64_t float_mode(void) { return 0; }
void restore_float_mode(uint64_t mode) { (void)mode; }
#endif

uint64_t flush_subnormals(void) {
  uint64_t mode = float_mode();
  restore_float_mode(mode | FLUSH_BITS);
  return mode;
}
