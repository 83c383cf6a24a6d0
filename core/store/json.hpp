// JSON, which is slow to compile: include this in source files only.
#pragma once

#include <map>
#include <nlohmann/json.hpp>

#include <lambert/table.hpp>

#include "runtime/files.hpp"
#include "store/json_fwd.hpp"

namespace lambert::core {

// Never throws on text that is not UTF-8.
std::string dump(const Json& json);
// An object; anything else is an error that names the file.
Json read_json(const fs::path& path);

// Safe on any JSON: null if `key` is absent.
const Json& member(const Json& object, const std::string& key);
// A string as it is, a number as written, and nothing for null.
std::string text_of(const Json& value);

Json facts_to_json(const std::map<std::string, Fact>& facts);

}  // namespace lambert::core
