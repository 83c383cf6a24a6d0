#include "stations/columns.hpp"

#include <fmt/format.h>
#include <fnmatch.h>

#include <lambert/abi/free_form.h>

#include "radiometry/columns.hpp"

namespace stations {
namespace {

// A header's words, found once.
class Words {
 public:
  explicit Words(const std::string& name) : text_(radiometry::words_of(name)) {}

  bool has(std::initializer_list<std::string_view> phrases) const {
    return std::ranges::any_of(phrases, [&](std::string_view phrase) {
      for (std::size_t at = 0; (at = text_.find(phrase, at + 1)) != std::string::npos;) {
        if (text_[at - 1] == ' ' && text_[at + phrase.size()] == ' ') return true;
      }
      return false;
    });
  }
  bool is(std::string_view word) const { return lambert::trim(text_) == word; }

  bool says_uv() const {
    return has({"uv", "uva", "uvb", "uve", "uvi", "uvery", "uver", "ery", "erythemal", "erythema",
                "ultraviolet", "uvindex", "cuv5", "tuvr"});
  }
  bool says_horizontal() const { return has({"horizontal", "horiz", "hor", "bhi", "dirh"}); }
  bool says_normal() const { return has({"normal", "norm", "dni", "bni", "nip", "pyrheliometer"}); }
  bool says_running_total() const { return has({"accumulated", "cumulative", "cumulated"}); }

  // A statistic, a model, or another kind of radiation.
  bool is_no_reading() const {
    const std::size_t min = text_.find(" min ");
    const bool minutes =
        min != std::string::npos && min > 0 && text_[min - 1] >= '0' && text_[min - 1] <= '9';
    return (has({"min"}) && !minutes) || says_running_total() || has({"qc",          "flag",
                                                                      "flags",       "flg",
                                                                      "quality",     "std",
                                                                      "sd",          "stdev",
                                                                      "stddev",      "deviation",
                                                                      "max",         "minimum",
                                                                      "maximum",     "temp",
                                                                      "temperature", "uncertainty",
                                                                      "source",      "fraction",
                                                                      "clearsky",    "clear sky",
                                                                      "toa",         "extraterrestrial",
                                                                      "potential",   "pot",
                                                                      "wind",        "par",
                                                                      "illuminance", "photometric",
                                                                      "longwave",    "long wave",
                                                                      "infrared",    "ir",
                                                                      "net",         "up",
                                                                      "upward",      "upwelling",
                                                                      "out",         "outgoing",
                                                                      "reflected",   "tilted",
                                                                      "tilt",        "poa"});
  }

  // 2 if they name the channel, 1 if they may, else 0.
  int claim_to(std::size_t channel, bool radiant_unit) const {
    const bool diffuse = has({"dhi", "diffuse", "dif", "diffus", "diffusstrahlung"}),
               direct = has({"dni", "direct", "beam", "bni", "bhi", "direktstrahlung"});
    const bool may_be_diffuse = has({"diff"}) && radiant_unit,
               may_be_direct = has({"dir"}) && (radiant_unit || is("dir"));
    if (channel == kDiffuse) return diffuse ? 2 : static_cast<int>(may_be_diffuse);
    if (channel == kDirect) return direct && !diffuse ? 2 : static_cast<int>(may_be_direct);
    if (diffuse || direct || may_be_diffuse || may_be_direct || has({"normal", "gni"})) return 0;
    if (has({"ghi", "global", "down short hemisp", "swd", "globalstrahlung"})) return 2;
    return static_cast<int>(
        has({"sw in", "swin", "sw down", "swdown", "rg", "solar radiation", "solar rad", "solar irradiance",
             "shortwave radiation", "slr w", "slr k w", "slr mj", "pyranometer"}) ||
        (radiant_unit && has({"irradiance", "radiation", "solar"})));
  }

 private:
  std::string text_;
};

std::string called(const std::vector<std::string>& names, std::uint32_t column) {
  return names[column].empty() ? fmt::format("column {}", column + 1) : names[column];
}

std::string all_columns(const std::vector<std::string>& names) {
  if (std::ranges::all_of(names, &std::string::empty))
    return fmt::format("it has no header, so give its number from 1 to {}", names.size());
  std::string list;
  for (std::uint32_t i = 0; i < names.size() && !list.ends_with("..."); ++i)
    list += (i == 0 ? "" : ", ") + (list.size() > 450 ? "..." : in_quotes(called(names, i)));
  return "it has " + list;
}

// The entry of `columns:` whose key is the column's number, or fits its header.
std::optional<lambert::Settings> entry_for(const std::vector<std::string>& names, std::uint32_t column,
                                           const lambert::Settings& settings) {
  for (const lambert::Settings& entry : settings.items("columns")) {
    const std::string key = lambert::lower(entry.name()), header = lambert::lower(names[column]);
    const std::string bare(lambert::trim(std::string_view(header).substr(0, header.find_last_of("(["))));
    if (key == std::to_string(column + 1) || key == header || fnmatch(key.c_str(), bare.c_str(), 0) == 0)
      return entry;
  }
  return std::nullopt;
}

std::optional<std::string> column_setting(const lambert::Settings& settings, std::size_t channel) {
  const char* key = kChannelNames[channel];
  return settings.has(key) && settings.group(key).has("column")
             ? std::optional(settings.group(key).text("column"))
             : std::nullopt;
}

// Of two headers that name a channel, the one that needs the least conversion wins.
int merit(const std::string& header, std::size_t channel, bool uv) {
  const Heading heading = parse_heading(header);
  const Words words(heading.name);
  const Unit::Kind kind = heading.unit.kind;
  const int claim = words.claim_to(channel, kind == Unit::irradiance || kind == Unit::sum);
  if (claim == 0 || kind == Unit::other || words.is_no_reading()) return 0;
  if (claim == 1 && channel == kGlobal && words.says_uv()) return 0;
  return 8 * claim + (words.says_uv() == uv ? 4 : 0) +
         (kind == Unit::unstated || kind == Unit::irradiance ? 2 : 0) +
         (channel == kDirect && words.says_normal() ? 1 : 0);
}

class Chooser {
 public:
  Chooser(const std::vector<std::string>& names, const lambert::Settings& settings,
          const std::array<const char*, 3>& usual)
      : names_(names), settings_(settings), usual_(usual) {
    const std::vector<lambert::Settings> entries = settings.items("columns");
    described_ = std::ranges::any_of(entries, [](const lambert::Settings& entry) { return entry.has("is"); });
  }

  // The best columns that no other channel has.
  std::vector<std::uint32_t> candidates(std::size_t channel, const Columns& taken) const {
    const bool uv = channel != kGlobal && taken[kGlobal] &&
                    Words(parse_heading(names_[taken[kGlobal].value_or(0)]).name).says_uv();
    std::vector<std::uint32_t> best;
    int highest = 1;
    for (std::uint32_t i = 0; i < names_.size(); ++i) {
      const int score = std::ranges::find(taken, i) == taken.end() ? score_of(i, channel, uv) : 0;
      if (score > highest) best.clear();
      highest = std::max(highest, score);
      if (score == highest) best.push_back(i);
    }
    return best;
  }
  bool described() const { return described_; }

 private:
  int score_of(std::uint32_t column, std::size_t channel, bool uv) const {
    if (described_) {
      const auto entry = entry_for(names_, column, settings_);
      return static_cast<int>(entry && entry->has("is") && entry->text("is") == kChannelNames[channel]);
    }
    if (channel == kReference) return 0;
    return usual_[0] != nullptr ? static_cast<int>(names_[column] == usual_[channel])
                                : merit(names_[column], channel, uv);
  }

  const std::vector<std::string>& names_;
  const lambert::Settings& settings_;
  std::array<const char*, 3> usual_;
  bool described_;
};

void describe_contents(lambert::Parameter& d, bool has_plane) {
  d.text("unit", "Such as W/m2, kW/m2, mV, 10 uV, or J/cm2 for a sum over the row's interval").optional();
  d.quantity("sensitivity", "uV/(W/m2)", "Of the sensor, if the column is a raw voltage").optional().above(0);
  d.choice("band", {sky::Channel::kBroadband, sky::Channel::kUv}, "If the header does not say").optional();
  if (has_plane)
    d.choice("plane", {"normal", "horizontal"}, "The surface that direct irradiance is given on").optional();
}

// The settings of one column, nearest first.
class Layers {
 public:
  void add(const std::optional<lambert::Settings>& layer) {
    if (layer) layers_.push_back(*layer);
  }
  const lambert::Settings* with(const char* key) const {
    const auto found = std::ranges::find_if(layers_, [&](const auto& layer) { return layer.has(key); });
    return found == layers_.end() ? nullptr : &*found;
  }

 private:
  std::vector<lambert::Settings> layers_;
};

Unit unit_setting(const lambert::Settings& layer) {
  const Unit unit = parse_unit(layer.text("unit"));
  if (unit.kind != Unit::unstated && unit.kind != Unit::other) return unit;
  throw layer.refuse("unit",
                     in_quotes(layer.text("unit")) +
                         " is not a unit of irradiance, of its sum or of voltage, such as W/m2, J/cm2 or mV");
}

void set_scale(Source& source, Missing& missing) {
  const std::string column = in_quotes(source.about.column);
  const double sensitivity = source.about.sensitivity_uV_W_m2;
  source.scale = source.unit.factor;
  if (source.unit.kind == Unit::voltage) {
    source.scale /= std::isnan(sensitivity) ? 1000 : sensitivity;
    if (std::isnan(sensitivity)) source.about.unit = sky::Channel::kSignal;
    if (source.about.is_raw()) missing.mention(source.about.missing_sensitivity());
  } else if (!std::isnan(sensitivity)) {
    missing.add(fmt::format("the header of {} does not give a unit of voltage. Settle it with {}", column,
                            source.about.name == "global" ? "input.signal_unit, such as 1 mV"
                                                          : source.about.setting("unit: mV")));
  } else if (source.unit.kind == Unit::unknown) {
    missing.add(fmt::format("the unit of {} is not known. Say what 1 is with {}, as in '3.155 W/m2'", column,
                            source.about.setting("unit: UNIT")));
  } else if (source.unit.kind == Unit::other) {
    missing.add(fmt::format("by its header, {} is no irradiance. If the header is wrong, say so with {}",
                            column, source.about.setting("unit: W/m2")));
  }
}

// A history may span files that lack some of its columns. Unless the global column is named or must be
// sought, one of the history's stands for it, to be held against the components.
void choose_sensors(const std::vector<std::string>& names, const std::string& path,
                    const lambert::Settings& settings, Choice& choice) {
  const std::vector<lambert::Settings> asked = settings.items("sensors");
  if (asked.size() > kChannelNames.size() - kFirstSensor)
    throw settings.refuse("sensors", fmt::format("'sensors:' may name {} columns at most",
                                                 kChannelNames.size() - kFirstSensor));
  std::optional<lambert::Error> absent;
  for (std::size_t i = 0; i < asked.size(); ++i) {
    Choice::Named named{asked[i].text("column"), kGlobal, asked[i].boolean("tilted")};
    try {
      if (!named.name.empty()) {
        const std::uint32_t column = column_named(names, path, named.name);
        if (choice.columns[kGlobal] ? choice.columns[kGlobal] != column : asked.size() > 1)
          named.channel = static_cast<Channel>(kFirstSensor + i);
        choice.columns[named.channel] = column;
      }
      choice.named.push_back(named);
    } catch (const lambert::Error& e) {
      absent = e;
    }
  }
  if (absent && choice.named.empty()) throw lambert::Error(*absent);
  if (choice.named.empty() || choice.columns[kGlobal] ||
      std::ranges::count(choice.named, kGlobal, &Choice::Named::channel) > 0)
    return;
  const Choice::Named level = std::ranges::min(choice.named, {}, &Choice::Named::tilted);
  choice.columns[kGlobal] = choice.columns[level.channel];
  choice.named.push_back({"", kGlobal, level.tilted});
}

}  // namespace

void describe_columns(lambert::Parameter& d) {
  const std::array about{"The sensor to calibrate or correct", "Direct irradiance", "Diffuse irradiance",
                         "A reference radiometer"};
  for (std::size_t channel = 0; channel < about.size(); ++channel) {
    lambert::Parameter& group = d.group(kChannelNames[channel], about[channel]).optional();
    group.flags |= LAMBERT_SHORT_FORM;
    group.text("column", channel == kGlobal ? "By header or number" : "By header or number, or none")
        .optional();
    describe_contents(group, channel == kDirect);
  }
  d.quantity("sensitivity", "uV/(W/m2)", "Short for global.sensitivity").optional().above(0);
  d.quantity("signal_unit", "uV", "What 1 in the global column is, such as 1 mV, if the header does not say")
      .optional()
      .above(0);
  lambert::Parameter& entry =
      d.group("columns", "What a format's columns hold, by number or header; * and ? are wildcards")
          .map()
          .optional();
  entry
      .choice("is", {kChannelNames.begin(), kChannelNames.begin() + kFirstSensor},
              "Its use, unless another column is named")
      .optional();
  describe_contents(entry, true);
  lambert::Parameter& sensor =
      d.group("sensors", "Further columns; set from the top-level 'sensors'").list().optional();
  sensor.text("column", "By header or number; empty for the global one");
  sensor.boolean("tilted", "Whether it ever was").otherwise("no");
}

std::uint32_t column_named(const std::vector<std::string>& names, const std::string& path,
                           const std::string& name) {
  if (const auto exact = std::ranges::find(names, name); exact != names.end())
    return static_cast<std::uint32_t>(exact - names.begin());
  lambert::Table header{path};
  for (const std::string& each : names) header.add_numbers(each);
  const lambert::Column& column = radiometry::named_column(header, name);
  return static_cast<std::uint32_t>(
      std::ranges::find_if(header.columns, [&](const auto& c) { return &c == &column; }) -
      header.columns.begin());
}

Choice choose_columns(const std::vector<std::string>& names, const std::string& path,
                      const lambert::Settings& settings, const std::array<const char*, 3>& usual) {
  Choice choice;
  for (std::size_t channel = 0; channel < kFirstSensor; ++channel) {
    const auto name = column_setting(settings, channel);
    if (name && (*name != "none" || channel == kGlobal))
      choice.columns[channel] = column_named(names, path, *name);
  }
  choose_sensors(names, path, settings, choice);
  const Chooser chooser(names, settings, usual);
  for (std::size_t channel = 0; channel < kFirstSensor; ++channel) {
    if (column_setting(settings, channel) || choice.columns[channel]) continue;
    const char* key = kChannelNames[channel];
    const std::vector<std::uint32_t> found = chooser.candidates(channel, choice.columns);
    // A format lists a station's main pyrheliometer first, but cannot know which sensor is to be calibrated.
    if (found.size() == 1 || (!found.empty() && chooser.described() && channel != kGlobal)) {
      choice.columns[channel] = found[0];
    } else if (!found.empty()) {
      choice.missing.add(fmt::format("both {} and {} could be the {} irradiance. Settle it with input.{}",
                                     in_quotes(names[found[0]]), in_quotes(names[found[1]]), key, key));
    } else if (channel == kGlobal || settings.has(key)) {
      choice.missing.add(fmt::format("say with input.{} which column to use; {}", key, all_columns(names)));
    }
  }
  return choice;
}

Source Source::of(Channel channel, std::uint32_t column, const std::vector<std::string>& names,
                  const lambert::Settings& settings, Missing& missing) {
  const char* key = kChannelNames[channel];
  Layers layers;
  if (settings.has(key)) layers.add(settings.group(key));
  if (channel == kGlobal) layers.add(settings);
  layers.add(entry_for(names, column, settings));

  const Heading heading = parse_heading(names[column]);
  const Words words(heading.name);
  Source source{{key, called(names, column)}, heading.unit};
  if (channel == kGlobal && settings.has("signal_unit")) {
    source.unit = {Unit::voltage, settings.number("signal_unit")};
  } else if (const lambert::Settings* layer = layers.with("unit")) {
    source.unit = unit_setting(*layer);
  } else if (words.says_running_total()) {
    missing.add(
        fmt::format("{} is a running total; choose a column of means, or of sums over each row's interval",
                    in_quotes(names[column])));
  }
  if (const lambert::Settings* layer = layers.with("sensitivity"))
    source.about.sensitivity_uV_W_m2 = layer->number("sensitivity");
  if (words.says_uv()) source.about.band = sky::Channel::kUv;
  if (const lambert::Settings* layer = layers.with("band")) source.about.band = layer->text("band");
  if (channel == kDirect) {
    const lambert::Settings* layer = layers.with("plane");
    source.horizontal = layer != nullptr ? layer->text("plane") == "horizontal" : words.says_horizontal();
    source.plane_set = layer != nullptr;
    source.plane_stated = source.plane_set || words.says_horizontal() || words.says_normal();
  }
  set_scale(source, missing);
  return source;
}

std::string Source::text() const {
  std::vector<std::string> notes;
  if (about.band == sky::Channel::kUv) notes.emplace_back("UV");
  if (about.is_raw()) {
    notes.emplace_back("a raw signal, in mV");
  } else if (unit.kind == Unit::sum) {
    notes.push_back(fmt::format("a sum in units of {:.6g} J/m², divided by its interval", scale));
  } else if (scale != 1) {
    notes.push_back(fmt::format("multiplied by {:.6g} to give W/m²", scale));
  }
  if (horizontal) notes.emplace_back("on a horizontal surface");
  if (about.name == "direct" && !plane_stated) notes.emplace_back("taken as normal to the beam");
  return fmt::format("{} is '{}'", about.name, about.column) +
         (notes.empty() ? "" : fmt::format(" ({})", fmt::join(notes, "; ")));
}

}  // namespace stations
