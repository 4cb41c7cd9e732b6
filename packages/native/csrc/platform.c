#include "platform.h"

#define SPIN_NANOSECONDS 200000

bool spin_until(bool (*ready)(void *), void *argument) {
  for (int64_t end = nanoseconds() + SPIN_NANOSECONDS; !ready(argument); thread_yield()) {
    if (nanoseconds() > end) return false;
  }
  return true;
}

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
