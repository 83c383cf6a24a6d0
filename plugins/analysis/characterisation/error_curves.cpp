#include "error_curves.hpp"

#include "radiometry/integrals.hpp"

namespace characterisation {

std::vector<ChannelName> channels_of(std::span<const ErrorCurve> curves) {
  std::vector<ChannelName> channels;
  for (const ErrorCurve& curve : curves) channels.push_back(curve.channel);
  return channels;
}

lambert::Table table_of(std::span<const ErrorCurve> curves, std::string name, const std::string& x_name,
                        std::string caption) {
  constexpr std::size_t kMostPrinted = 24;
  lambert::Table table{std::move(name)};
  auto& channels = table.add_texts("channel");
  auto &wavelengths_nm = table.add_numbers("wavelength_nm"), &x = table.add_numbers(x_name),
       &errors = table.add_numbers("error_pct"), &u = table.add_numbers("u_error_pct");
  for (const ErrorCurve& curve : curves) {
    for (std::size_t i = 0; i < curve.x.size(); ++i) {
      channels.push_back(curve.channel.name);
      wavelengths_nm.push_back(curve.channel.wavelength_nm);
      x.push_back(curve.x[i]);
      errors.push_back(curve.errors_pct[i].value);
      u.push_back(curve.errors_pct[i].u());
    }
  }
  if (std::ranges::all_of(wavelengths_nm, [](double nm) { return std::isnan(nm); }))
    table.columns.erase(table.columns.begin() + 1);
  if (table.rows() <= kMostPrinted) table.caption = std::move(caption);
  return table;
}

Figure largest_of(std::span<const ErrorCurve> curves, std::string name, std::string label) {
  Figure figure{std::move(name), "%", std::move(label)};
  for (const ErrorCurve& curve : curves) {
    std::vector<Uncertain> sizes;
    sizes.reserve(curve.errors_pct.size());
    for (const Uncertain& error : curve.errors_pct) sizes.push_back(magnitude(error));
    figure.values.push_back(radiometry::largest_size(sizes));
  }
  return figure;
}

}  // namespace characterisation
