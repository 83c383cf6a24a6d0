#include "plugins/setup.hpp"

#include <cstring>

#include "config/yaml.hpp"
#include "embedded.hpp"

namespace lambert::core {

namespace {

void describe_history(Parameter& entry) {
  entry.text("column", "Its column, by header or number; by default that of 'input:'").optional();
  entry.text("serial", "Its serial number").optional();
  entry.text("from", "Its first day, as 2021-06-07; or a moment, as 2021-06-07 10:30").optional();
  entry.text("to", "Its last day, or the moment when it ended").optional();
  entry.text("sensitivity", "With which its signal is, or was, converted").optional();
  Parameter& calibration = entry.group("calibration", "One, or several to drift between").list().optional();
  calibration.flags |= LAMBERT_SHORT_FORM;
  calibration.path("path", "A run or analysis folder, or a file");
  calibration.text("date", "When it was made, if it does not say").optional();
  calibration.text("sensitivity", "The one that was found then, if it does not say").optional();
  Parameter& tilt = entry.group("tilt", "If it is not level").optional();
  tilt.quantity("angle", "deg", "From the horizontal").between(0, 180);
  tilt.quantity("towards", "deg", "The way that it faces, from north through east").between(-360, 360);
  tilt.number("albedo", "Of the ground that it sees").between(0, 1).optional();
  entry.text("correction", "Keys of 'correction:' that hold for this entry alone").optional().type =
      LAMBERT_ANY;
}

void describe_instrument(Parameter& instrument) {
  instrument.text("model", "Its model").optional();
  instrument.text("serial", "Its serial number").optional();
  instrument.text("manufacturer", "Its maker").optional();
  instrument.text("owner", "Whose it is").optional();
  instrument.text("measured_on", "For a file that does not say: when it was measured, as 2026-03-01")
      .optional();
  instrument.text("notes", "Anything else worth keeping").optional();
}

void describe_certificate(Parameter& certificate) {
  certificate.text("laboratory", "Name of the laboratory").optional();  // an amendment may take the run's
  certificate.text("address", "Its address").optional();
  certificate.text("country", "Its country, as two letters such as DE").optional();
  certificate.file("logo", "Its logo: a PNG, JPEG or SVG file").optional();
  certificate.text("number", "Number of the certificate").optional();
  Parameter& customer =
      certificate.group("customer", "Who ordered it; by default the instrument's owner").optional();
  customer.flags |= LAMBERT_SHORT_FORM;
  customer.text("name", "The customer's name");
  customer.text("address", "Address and contact").optional();
  certificate.text("received", "When the instrument arrived, as 2026-03-01").optional();
  certificate.text("issued", "Date of issue; by default the day on which it is made").optional();
  certificate.text("location", "Where it was calibrated, if not at the laboratory").optional();
  certificate.text("method", "The laboratory's procedure, by name or number").optional();
  certificate.text("operator", "Who made the measurement").optional();
  certificate.text("approved_by", "Who signs").optional();
  certificate.text("traceability", "How the measurement is traceable").optional();
  Parameter& condition =
      certificate.group("conditions", "Conditions by name, such as 'temperature: 23 degC'").map().optional();
  condition.flags |= LAMBERT_SHORT_FORM;
  condition.text("stated", "As it is to be printed").optional();
  condition.text("sensor", "The sensor whose readings give it").optional();
  certificate.text("remarks", "Anything else that the first page should say").optional();
  certificate.text("replaces", "Of an amendment: the number that it replaces; by default the run's")
      .optional();
  certificate.text("reason", "Of an amendment: what was changed, and why").optional();
  certificate.boolean("dcc", "Whether to write certificate.xml too, a Digital Calibration Certificate")
      .optional();
}

void describe_equipment(Parameter& one) {
  one.text("description", "What it is").optional();
  one.text("serial", "Its serial number").optional();
  one.text("certificate", "The number of its own certificate").optional();
  one.text("calibrated_by", "Who issued that").optional();
  one.text("due", "The last day on which that holds, as 2027-03-01").optional();
  one.boolean("standard", "Whether it is a reference standard").optional();
}

}  // namespace

const Parameter& header_parameters() {
  static const Parameter parameters = [] {
    Parameter p{.name = "the file"};
    p.integer("lambert", "Format version: 1").optional();
    p.text("name", "Name of the experiment; by default the file's").optional();
    p.choice("clock", {"auto", "real"}, "With auto, a bench that is all simulated runs on virtual time")
        .otherwise("auto");
    describe_instrument(p.group("instrument", "The instrument under test"));
    Parameter& each =
        p.group("instruments", "Several instruments at once, each under its sensor's name").map().optional();
    describe_instrument(each);
    each.text("certificate_number", "By default the certificate's, with -01, -02 and so on").optional();
    describe_certificate(p.group("certificate", "Makes the report a calibration certificate").optional());
    describe_equipment(
        p.group("equipment", "Standards and equipment, under a device's name or any other").map().optional());
    Parameter& site = p.group("site", "Where a station stands, if its files do not say").optional();
    site.quantity("latitude", "deg", "North of the equator").unit_implied().between(-90, 90).optional();
    site.quantity("longitude", "deg", "East of Greenwich; west is negative")
        .unit_implied()
        .between(-180, 360)
        .optional();
    site.quantity("elevation", "m", "Height above sea level").between(-500, 9000).optional();
    describe_history(
        p.group("sensors", "A station's history: which sensor stood where, and when").list().optional());
    return p;
  }();
  return parameters;
}

Setup::Setup(const fs::path& file, const Overrides& overrides)
    : document(file.empty()
                   ? load_document(std::string(embedded::standard_yaml), "standard.yaml", overrides, problems)
                   : load_document(file, overrides, problems)),
      header(binder.bind(
          document.root, header_parameters(),
          {"include", "bench", "devices", "steps", "watch", "analysis", "input", "correction", "campaign"})) {
}

std::string Setup::save_resolved(const fs::path& folder) const {
  std::map<const Node*, std::string> replacements;
  std::map<fs::path, std::string> copies;
  for (const auto& [written, use] : binder.paths) {
    if (use.is_input && !copies.contains(use.absolute)) {
      std::string name = "inputs/" + use.absolute.filename().string();
      while (fs::exists(folder / name)) name.insert(std::strlen("inputs/"), "_");
      fs::create_directories(folder / "inputs");
      fs::copy_file(use.absolute, folder / name);
      copies[use.absolute] = name;
    }
    replacements[written] = use.is_input && !use.stays ? copies.at(use.absolute) : use.absolute.string();
  }
  // The copy has another file name, so a name that came from the original's is written out.
  const bool unnamed = node("name") == nullptr && node("steps") != nullptr && !document.files.empty();
  return to_yaml(document.root, replacements) +
         (unnamed ? "name: " + to_yaml({.kind = Node::Kind::scalar,
                                        .text = document.files[0].stem().string(),
                                        .quoted = true})
                  : "");
}

std::vector<fs::path> Setup::input_files() const {
  std::vector<fs::path> files = document.files;
  for (const auto& [written, use] : binder.paths) {
    if (use.is_input) files.push_back(use.absolute);
  }
  for (fs::path& file : files) file = fs::weakly_canonical(file);
  std::ranges::sort(files);
  files.erase(std::unique(files.begin(), files.end()), files.end());
  return files;
}

}  // namespace lambert::core
