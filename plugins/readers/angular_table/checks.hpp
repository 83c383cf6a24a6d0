// Looking for signs that a table holds more, or other things, than was read from it.
#pragma once

#include "traces.hpp"

// Refuses rows that are marked as darks or references.
void refuse_tagged_rows(const lambert::Table& table);

// Refuses a dark reading below the table, and warns of one in its title.
void check_caption_for_dark(const lambert::Table& table, const Context& context);

// Warns if a column that is not used tells apart the rows that will be averaged.
void check_for_hidden_key(const lambert::Table& table, const Keys& keys, const ColumnChoice& choice,
                          const std::vector<Trace>& traces, const Context& context);

// Warns if rows that will be averaged differ too much to be repeats.
void check_repeats(const lambert::Table& table, const std::vector<Trace>& traces, const Context& context);

// Warns if a column of f_b or errors that is not used tells another story than the signal that is.
void check_against_unused(const lambert::Table& table, const Angles& angles, const ColumnChoice& choice,
                          const std::vector<Trace>& traces, const Context& context);
