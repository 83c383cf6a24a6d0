// Where r comes from: the direct beam's share of the horizontal irradiance.
#pragma once

#include "choices.hpp"
#include "radiometry/columns.hpp"
#include "sky/history.hpp"
#include "sky/models.hpp"
#include "sun/sun.hpp"

class DirectFraction {
 public:
  static void describe(lambert::Parameter& d);
  explicit DirectFraction(const Choices& choices);

  // For a source that is a stage, which is sought in each of these in turn.
  void find_table(std::initializer_list<const lambert::Data*> shelves);
  // For a file that has no direct or diffuse UV, where r was to be measured.
  void fall_back_on(radiometry::Curve table) { fallback_ = std::move(table); }
  void state(const lambert::Output& output) const;
  bool is_by_transmission() const { return kind_ == Kind::transmission; }
  bool is_measured() const { return kind_ == Kind::measured; }

  // For each file. A UV channel never gets the r of broadband light.
  void begin(const lambert::Data& file, const sky::Channel& channel, const lambert::Output& output);
  // For each batch; `rows` and `sun` must outlive it.
  void take(const lambert::Table& rows, const sun::Positions& sun);
  void end(const lambert::Output& output) const;

  struct Value {
    double r = lambert::kNaN, u = lambert::kNaN;
    double global = lambert::kNaN;  // the sum of the components, if both were measured
  };
  // By day only. `reading` is the sensor's, in its own plane.
  Value at(std::size_t row, double reading, const sky::View& view);
  double clear_sky_on(std::size_t row, const sky::View& view) const;

  sky::ClearSky clear_sky;

 private:
  enum class Kind : std::uint8_t { measured, erbs, clear_sky, transmission, number, stage };

  Value measured(std::size_t row, double reading, const sky::View& view);
  double by_erbs(std::size_t row, double reading, const sky::View& view) const;
  sky::Components clear_at(std::size_t row) const;
  std::string usual_uncertainty() const;

  Choices choices_;
  std::string source_;
  Kind kind_ = Kind::stage;
  radiometry::Curve table_, fallback_;
  double stated_u_ = lambert::kNaN, pressure_hPa_ = 0;
  bool withheld_ = false, uv_ = false;
  std::array<bool, 2> usable_{};  // direct and diffuse
  const sun::Positions* sun_ = nullptr;
  const double *normal_ = nullptr, *shaded_ = nullptr;
  std::uint64_t splits_ = 0, impossible_splits_ = 0,
                without_diffuse_ = 0;  // rows by day with both components
};
