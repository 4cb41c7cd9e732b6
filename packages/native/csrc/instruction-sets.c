#include "instruction-sets.h"

extern const Kernels portable_f64, portable_f32;

#if defined(__x86_64__)
#include <cpuid.h>

extern const Kernels avx512_f64, avx512_f32, avx2_f64, avx2_f32;

// The register files that the operating system saves, as bits of XCR0.
#define SAVES_YMM 0x06
#define SAVES_ZMM 0xe6

static bool has_all(unsigned bits, unsigned wanted) { return (bits & wanted) == wanted; }

static size_t add_x86_sets(InstructionSet *sets) {
  unsigned a, b, c, d, saved;
  if (!__get_cpuid(1, &a, &b, &c, &d) || !has_all(c, bit_OSXSAVE | bit_AVX | bit_FMA | bit_F16C)) return 0;
  __asm__("xgetbv" : "=a"(saved), "=d"(d) : "c"(0));
  if (!__get_cpuid_count(7, 0, &a, &b, &c, &d) || !has_all(b, bit_AVX2) || !has_all(saved, SAVES_YMM)) return 0;
  size_t count = 0;
  if (has_all(b, bit_AVX512F | bit_AVX512DQ) && has_all(saved, SAVES_ZMM)) {
    sets[count++] = (InstructionSet){"avx512", &avx512_f64, &avx512_f32};
  }
  sets[count++] = (InstructionSet){"avx2", &avx2_f64, &avx2_f32};
  return count;
}
#endif

InstructionSet usable_sets[MOST_INSTRUCTION_SETS];
size_t usable_set_count;

// Once, when the addon is loaded: CPUID is slow in a virtual machine.
__attribute__((constructor)) static void detect(void) {
#if defined(__x86_64__)
  usable_set_count = add_x86_sets(usable_sets);
#endif
  usable_sets[usable_set_count++] = (InstructionSet){"portable", &portable_f64, &portable_f32};
}
