#pragma once

// Compiles a function with AVX-512, with AVX2 and with neither; the loader picks the one that the processor
// can run.
#if defined(__x86_64__) && !defined(__clang__) && !defined(__SANITIZE_THREAD__)
#define LAMBERT_FOR_EACH_PROCESSOR \
  __attribute__((target_clones("arch=x86-64-v4", "arch=x86-64-v3", "default")))
#else
#define LAMBERT_FOR_EACH_PROCESSOR
#endif
