// The calibrations that are compared. The source is the table "members" (label, serial, model, origin,
// verdict, certificate, time_s), and member N's tables, results and definitions under the names
// mN.STAGE.NAME.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "radiometry/response.hpp"

struct Member {
  std::string label, serial, model, origin, verdict, certificate;
  double time_s;
  lambert::Data data;
  std::optional<radiometry::Hemisphere> hemisphere;  // if it has an angular response
  double wavelength_nm = lambert::kNaN;              // of that response's headline

  bool is_the_instrument_of(const Member& other) const;
  // Of a result or a table, by its name STAGE.NAME.
  std::string definition_of(const std::string& name, const std::string& label) const;
};

std::vector<Member> members_of(const lambert::Data& source);

// One result of each member that has it, all of one definition.
struct Figure {
  std::string name, definition, unit;
  bool is_text = false;
  std::vector<lambert::Fact> facts;  // by member
  bool ranges_differ = false;        // by the facts NAME_from and NAME_to
};

// Every result that has a label, but for verdicts. Throws, naming two definitions, if those that have a
// result share none.
std::vector<Figure> like_figures(const std::vector<Member>& members);

// How each member departs from the others, or from the reference.
struct Deviation {
  double value = lambert::kNaN, u = lambert::kNaN, en = lambert::kNaN;
};
Deviation deviation_of(std::size_t index, const Figure& figure, const std::vector<Member>& members,
                       const Member* reference);
