// Who gets which certificate. One number means one content.
#pragma once

#include "plugins/setup.hpp"
#include "store/json_fwd.hpp"

namespace lambert::core {

// The number of the certificate at `index`, from 0, of several that share one.
std::string own_number(const std::string& shared, std::size_t index);

// Checks what `instruments`, `certificate` and `equipment` say; errors go to the problems. `issuer_known` if
// a run's certificate has named the laboratory.
void check_particulars(Setup& setup, bool issuer_known = false);
// Checks that each condition's sensor is one that the record's run reads.
void check_conditions(Setup& setup, const Json& record);

// Adds what `instruments` says to what the record says of each.
void record_instruments(const Value& header, Json& record);
// Puts those three into a run's record.
void record_particulars(const Value& header, Json& record);

// The same for a new analysis, over what the record says. A run's certificate is never issued again: the
// analysis gets none, or an amendment with a number of its own. Throws if an amendment changes the limits,
// or what they judge. `run` is empty for a file.
void record_particulars_anew(Setup& setup, const fs::path& run, Json& record,
                             std::vector<std::string>& warnings);

// Leaves an analysis's record with no certificate.
void issue_none(Json& record);

// Lambert keeps no register, but it can see the folders beside this one.
void warn_of_numbers_in_use(const fs::path& folder, const Json& record);

// Equipment that was overdue when the record's measurement ended, or else is today.
std::vector<std::string> overdue_equipment(const Json& record);
// Dates that are out of order, and instruments that cannot be told apart.
std::vector<std::string> contradictions_in(const Json& record);
// Both, and what the certificate would lack.
std::vector<std::string> particulars_to_mend(const Value& header);

}  // namespace lambert::core
