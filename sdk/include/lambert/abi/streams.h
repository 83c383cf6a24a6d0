/* Series too long to hold in memory: reading, correcting and writing them a batch of rows at a time. A reader
 * streams by giving its facts first, and then the same table again and again. */
#ifndef LAMBERT_ABI_STREAMS_H
#define LAMBERT_ABI_STREAMS_H

#include "analysis.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct lambert_layout {
  uint32_t size;
  uint32_t first_line; /* of the data, counted from 0 */
  char separator;      /* a blank stands for any run of blanks; a line end, for no separator at all */
  char decimal_mark;
  const char* const* names;
  const char* preamble; /* the lines above the data */
} lambert_layout;

/* Passed in arrays, so it has no size and will never grow. */
typedef struct lambert_cell {
  const char* text; /* not terminated */
  uint32_t length;  /* 0 for an empty cell, or a word such as NaN */
  uint32_t line;
  double number; /* NaN if it is not one */
} lambert_cell;

typedef struct lambert_cell_sink {
  uint32_t size;
  void* self;
  /* rows x wanted cells, a row after another. */
  lambert_status (*take)(void* self, const lambert_cell* cells, size_t rows, lambert_error* error);
} lambert_cell_sink;

/* A host extension; it decodes text as LAMBERT_HOST_FILES does. */
#define LAMBERT_HOST_STREAMS "lambert.streams/1"
typedef struct lambert_streams {
  uint32_t size;
  /* What it returns stays valid until this instance's next call for a file. */
  lambert_status (*layout)(void* host_self, const char* path, const lambert_layout** layout,
                           lambert_error* error);
  /* Hands over the wanted columns, counted from 0, of each line that is neither empty nor a comment. */
  lambert_status (*scan)(void* host_self, const char* path, const lambert_layout* layout,
                         const uint32_t* wanted, uint32_t count, const lambert_cell_sink* sink,
                         lambert_error* error);
} lambert_streams;

/* The method behind `lambert correct`. */
#define LAMBERT_ROLE_CORRECTOR "lambert.corrector/1"
typedef struct lambert_corrector {
  uint32_t size;
  /* Once. The tables and facts of the calibration are named STAGE.NAME. */
  lambert_status (*calibrate)(void* self, const lambert_data* calibration, const lambert_sink* sink,
                              lambert_error* error);
  /* For each file: begin with its facts, correct each batch into one table of numbers, and end. */
  lambert_status (*begin)(void* self, const lambert_data* file, const lambert_sink* sink,
                          lambert_error* error);
  lambert_status (*correct)(void* self, const lambert_table* rows, const lambert_sink* sink,
                            lambert_error* error);
  lambert_status (*end)(void* self, const lambert_sink* sink, lambert_error* error);
} lambert_corrector;

/* Writes a series. Its columns hold numbers, but for those that `correct --keep` copies from the input, which
 * may hold text. `time_utc` is in seconds since 1970, and `flag` is a sum of bits, whose meanings the fact
 * "flags" lists from the lowest up. */
#define LAMBERT_ROLE_WRITER "lambert.writer/1"
typedef struct lambert_writer {
  uint32_t size;
  const char* const* extensions; /* of the files that it writes, such as ".nc" */
  /* `path` is an empty temporary file; the host gives the file its name once it is whole. */
  lambert_status (*begin)(void* self, const char* path, const lambert_data* facts, lambert_error* error);
  lambert_status (*append)(void* self, const lambert_table* rows, lambert_error* error);
  lambert_status (*end)(void* self, lambert_error* error);
} lambert_writer;

#ifdef __cplusplus
}
#endif
#endif
