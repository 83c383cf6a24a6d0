// A described meter's limits of error, as its data sheet gives them.
#pragma once

#include <lambert/channels.hpp>

namespace textual {

void describe_accuracy(lambert::Parameter& parent, const char* about);
// The offset is in `unit`. What is not given is NaN.
lambert::Accuracy accuracy_of(const lambert::Settings& parent, const std::string& unit);
// Notes the facts that the uncertainty budget reads; with a `quantity`, for that one of a sensor's several.
void note_accuracy(const lambert::Settings& parent, const std::string& unit,
                   const std::string& quantity = "");

}  // namespace textual
