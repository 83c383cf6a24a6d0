#pragma once

#include <string>

#include "plugins/outcome.hpp"

namespace lambert::core {

// A customer does not know the names in the analysis file: this puts each result's label in place of
// STAGE.NAME, and what a stage does in place of its name.
std::string in_plain_words(std::string text, const Results& results);

// What the uncertainties do not cover, as a sentence.
std::string left_out_sentence(const Results& results);

}  // namespace lambert::core
