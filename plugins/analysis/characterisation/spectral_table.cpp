#include "characterisation/spectral_file.hpp"
#include "characterisation/spectral_layout.hpp"
#include "methods.hpp"

using namespace characterisation;

namespace {

class SpectralTable final : public lambert::Reader {
 public:
  static void describe(lambert::Description& d) {
    d.summary("A table against wavelength: a spectral responsivity, or a lamp's certificate");
  }
  static int recognise(std::string_view start) { return is_spectral(start) ? 40 : 0; }

  explicit SpectralTable(const lambert::Settings& s) : host_(s.host()) {}

  void read(const std::string& path, const lambert::Output& output) override {
    if (SpectralFile::read(host_, path).in_micrometres())
      output.method("The wavelengths are all below 50, so they are taken as µm.");
    output.fact({.name = SpectralFile::kFact, .text = path});
  }

 private:
  lambert::Host host_;
};

}  // namespace

void add_spectral_table(lambert::Library& library) { library.add<SpectralTable>("spectral_table"); }
