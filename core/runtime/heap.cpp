#include "runtime/heap.hpp"

#include <malloc.h>
#include <sys/mman.h>

#include <cstdint>
#include <cstdlib>

namespace lambert::core {

void tune_heap_for_batches() {
#ifdef M_TRIM_THRESHOLD
  constexpr std::size_t kHugePage = std::size_t{2} << 20, kHeap = 8 * kHugePage;
  // Each batch frees what the next one needs, perhaps on another thread. By default glibc would give it back.
  mallopt(M_TRIM_THRESHOLD, 4 * kHeap);
  mallopt(M_MMAP_THRESHOLD, kHeap + 2 * kHugePage);
  mallopt(M_ARENA_MAX, 1);
  // The heap's next stretch is asked for as huge pages. What lies before the first of them is kept, unused.
  static void* kept = std::malloc(kHeap + kHugePage);
  if (kept == nullptr) return;
  const std::size_t before = kHugePage - reinterpret_cast<std::uintptr_t>(kept) % kHugePage;
  madvise(static_cast<char*>(kept) + before, kHeap, MADV_HUGEPAGE);
  if (void* shrunk = std::realloc(kept, before)) kept = shrunk;
#endif
}

}  // namespace lambert::core
