#include "buffer.h"

#include <stdlib.h>

#include "platform.h"

// AddressSanitizer does not know the ends of an array within mapped pages unless it is told.
#ifdef __SANITIZE_ADDRESS__
#include <sanitizer/asan_interface.h>
#define FORBID(memory, bytes) ASAN_POISON_MEMORY_REGION(memory, bytes)
#define ALLOW(memory, bytes) ASAN_UNPOISON_MEMORY_REGION(memory, bytes)
#else
#define FORBID(memory, bytes) ((void)0)
#define ALLOW(memory, bytes) ((void)0)
#endif

// Arrays that start at the same place in a page compete for the same cache sets, so each starts a little later.
#define STAGGER (4096 + 5 * ALIGNMENT)
#define STAGGERS 16

Buffer *buffer_create(Extent extent) {
  static atomic_size_t created;
  Buffer *buffer = calloc(1, sizeof(Buffer));
  if (!buffer) return NULL;
  atomic_init(&buffer->references, 1);
  buffer->extent = extent;
  size_t bytes = round_up(extent.length, PADDING) * extent.entry_bytes;
  if (bytes < HUGE_PAGE) buffer->data = aligned_zeros(bytes);
  else {
    size_t shift = atomic_fetch_add(&created, 1) % STAGGERS * STAGGER;
    buffer->page_bytes = round_up(shift + bytes, HUGE_PAGE) + HUGE_PAGE;
    buffer->pages = pages_allocate(buffer->page_bytes);
    if (buffer->pages) {
      buffer->data = (char *)round_up((uintptr_t)buffer->pages, HUGE_PAGE) + shift;
      FORBID(buffer->pages, buffer->page_bytes);
      ALLOW(buffer->data, bytes);
    }
  }
  if (buffer->data) return buffer;
  free(buffer);
  return NULL;
}

void buffer_release(Buffer *buffer) {
  if (atomic_fetch_sub(&buffer->references, 1) > 1) return;
  ALLOW(buffer->pages, buffer->page_bytes);
  if (buffer->pages) pages_free(buffer->pages, buffer->page_bytes);
  else aligned_free(buffer->data);
  free(buffer);
}
