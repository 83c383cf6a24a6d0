/* Tables and plots, and the host's shared way of reading text files. */
#ifndef LAMBERT_ABI_DATA_H
#define LAMBERT_ABI_DATA_H

#include "core.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct lambert_column {
  uint32_t size;
  const char* name;
  const double* numbers;    /* a value a row, NaN where there is none; NULL in a column of text */
  const char* const* texts; /* a text a row, or NULL. From a file: present if any cell is not a number */
} lambert_column;

typedef struct lambert_table {
  uint32_t size;
  const char* name;    /* of a table read from a file: its path */
  const char* caption; /* the report prints a table that has one. From a file: the lines above the data */
  size_t rows;
  const lambert_column* const* columns;
  const uint32_t* lines; /* from a file: the line of each row. Otherwise NULL */
} lambert_table;

typedef struct lambert_data {
  uint32_t size;
  const lambert_table* const* tables;
  const lambert_fact* const* facts;
} lambert_data;

enum { LAMBERT_LINE = 0, LAMBERT_POINTS = 1, LAMBERT_GUIDE = 2 /* dashed */, LAMBERT_SHAPE = 3 /* filled */ };

typedef struct lambert_series {
  uint32_t size;
  uint32_t style;
  const char* label;
  size_t count;
  const double* x;
  const double* y;    /* NaN breaks a line */
  const double* band; /* half-width of a band around y, or NULL */
} lambert_series;

typedef struct lambert_plot {
  uint32_t size;
  uint32_t to_scale; /* the same scale on both axes */
  const char* title;
  const char* x_label;
  const char* y_label;
  double y_minimum, y_maximum; /* NaN to fit the data */
  const lambert_series* const* series;
} lambert_plot;

/* A host extension. What it returns stays valid until this instance's next call to it. */
#define LAMBERT_HOST_FILES "lambert.files/1"
typedef struct lambert_files {
  uint32_t size;
  /* The file as UTF-8 with LF line ends, however it was saved. */
  lambert_status (*read_text)(void* host_self, const char* path, const char** text, lambert_error* error);
  /* A delimited file, whatever its separator and decimal mark. Columns without a header have empty names. */
  lambert_status (*read_table)(void* host_self, const char* path, const lambert_table** table,
                               lambert_error* error);
  /* Writes CSV, with lossless numbers. */
  lambert_status (*write_table)(void* host_self, const char* path, const lambert_table* table,
                                lambert_error* error);
} lambert_files;

/* A host extension, for a setting whose unit is not known until the plugin runs. */
#define LAMBERT_HOST_UNITS "lambert.units/1"
typedef struct lambert_units {
  uint32_t size;
  /* A quantity as a user writes it, such as "0.4 nA", in `unit`. As an `interval`, 0.1 K is 0.1 degC. */
  lambert_status (*convert)(void* host_self, const char* quantity, const char* unit, int32_t interval,
                            double* value, lambert_error* error);
} lambert_units;

#ifdef __cplusplus
}
#endif
#endif
