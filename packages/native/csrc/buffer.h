// The memory of one real array. JavaScript and each enqueued job hold a reference.
#pragma once
#include "plan.h"

typedef struct {
  atomic_size_t references;
  Extent extent;
  char *data; // padded to a multiple of PADDING entries
  void *pages;
  size_t page_bytes;
} Buffer;

// Returns NULL if memory is short.
Buffer *buffer_create(Extent extent);
void buffer_release(Buffer *buffer);
