#pragma once

namespace lambert::core {

// Spares a process that streams batches of rows most of its page faults, which can take a fifth of its time.
// To be called once, before any thread starts.
void tune_heap_for_batches();

}  // namespace lambert::core
