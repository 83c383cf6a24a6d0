/* The roles that work on data. None of them touches hardware. */
#ifndef LAMBERT_ABI_ANALYSIS_H
#define LAMBERT_ABI_ANALYSIS_H

#include "data.h"

#ifdef __cplusplus
extern "C" {
#endif

enum {
  LAMBERT_METHOD = 0,  /* how the results were obtained; the report prints it */
  LAMBERT_WARNING = 1, /* goes into results.json too */
  LAMBERT_REJECTED = 2 /* an acceptance limit failed: a warning that also sets exit status 4 */
};

/* Where a reader or a stage puts what it made. The host copies everything. */
typedef struct lambert_sink {
  uint32_t size;
  void* self;
  lambert_status (*fact)(void* self, const lambert_fact* fact, lambert_error* error);
  lambert_status (*table)(void* self, const lambert_table* table, lambert_error* error);
  lambert_status (*plot)(void* self, const lambert_plot* plot, lambert_error* error);
  lambert_status (*message)(void* self, int32_t kind, const char* text, lambert_error* error);
  /* Saved as results/STAGE.NAME. */
  lambert_status (*file)(void* self, const char* name, const char* bytes, size_t count, lambert_error* error);
} lambert_sink;

#define LAMBERT_ROLE_READER "lambert.reader/1"
typedef struct lambert_reader {
  uint32_t size;
  /* How sure the reader is that a file is its own, from 0 (no) to 100 (a signature matched). `start` is
   * the file's beginning, decoded if it is text. Called without an instance. */
  int32_t (*recognise)(const char* start, size_t count);
  lambert_status (*read)(void* self, const char* path, const lambert_sink* sink, lambert_error* error);
} lambert_reader;

typedef struct lambert_inputs {
  uint32_t size;
  void* self;
  /* What the named stage made, or for NULL the run or file under analysis. Valid until `run` returns. */
  const lambert_data* (*data)(void* self, const char* stage);
} lambert_inputs;

enum { LAMBERT_JUDGES = 1 /* if the stage cannot run, that counts as a failed limit */ };

#define LAMBERT_ROLE_STAGE "lambert.stage/1"
typedef struct lambert_stage {
  uint32_t size;
  uint32_t flags;
  const char* const* gives; /* the tables that later stages can ask for */
  lambert_status (*run)(void* self, const lambert_inputs* inputs, const lambert_sink* sink,
                        lambert_error* error);
} lambert_stage;

/* A stage with this role is tried before anything is measured: by `check`, and at the start of `run`. */
#define LAMBERT_ROLE_REHEARSAL "lambert.rehearsal/1"
typedef struct lambert_rehearsal {
  uint32_t size;
  /* As `run`, but the source holds the rows that the plan will make, without any reading, and other stages
   * give what their rehearsals made. LAMBERT_BAD_INPUT refuses the plan. LAMBERT_NO_DATA and warnings are
   * shown as warnings, and the rest is dropped. */
  lambert_status (*rehearse)(void* self, const lambert_inputs* inputs, const lambert_sink* sink,
                             lambert_error* error);
} lambert_rehearsal;

/* Chooses the points of an adaptive sweep. */
#define LAMBERT_ROLE_REFINER "lambert.refiner/1"
typedef struct lambert_refiner {
  uint32_t size;
  /* Given the positions that may be used and the dark-corrected signal at each (NaN where not yet measured,
   * infinite where overloaded), sets `next` to the index to measure now, or to `count` when done. It must
   * depend on its arguments alone, because `resume` asks the same questions again. */
  lambert_status (*next)(void* self, const double* positions, const double* signals, size_t count,
                         size_t* next, lambert_error* error);
} lambert_refiner;

#ifdef __cplusplus
}
#endif
#endif
