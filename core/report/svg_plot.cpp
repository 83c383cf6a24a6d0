#include "report/svg_plot.hpp"

#include <fmt/format.h>

#include <array>

namespace lambert::core {
namespace {

constexpr double kWidth = 720, kLeft = 66, kRight = 16, kTop = 10, kBelow = 46, kLegendRow = 19;

constexpr double kStripGap = 20, kStripHeight = 48;

// Okabe and Ito's colours, which stay apart with colour blindness, and four more.
constexpr std::array kColours{"#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9",
                              "#6a3d9a", "#8c6d31", "#b2182b", "#4d9221", "#888888"};

struct Scale {
  double low = kInfinity, high = -kInfinity, step = 1;
  double from_px = 0, to_px = 1;

  void include(double value) {
    if (!std::isfinite(value) || std::abs(value) > 1e100) return;
    low = std::min(low, value);
    high = std::max(high, value);
  }

  void settle(double padding) {
    if (!(low <= high)) std::tie(low, high) = std::pair(0, 1);
    const double pad = std::max(std::abs(low), 1e-30) * 1e-9 >= high - low
                           ? std::max(std::abs(low) * 0.01, 1e-3)
                           : (high - low) * padding;
    low -= pad;
    high += pad;
  }

  // Chooses about `ticks` round steps.
  void divide(double ticks) {
    const double rough = (high - low) / ticks, decade = std::pow(10, std::floor(std::log10(rough)));
    for (const double multiple : {10, 5, 2, 1}) step = multiple * decade >= rough ? multiple * decade : step;
  }

  double px(double value) const {
    return std::clamp(from_px + (value - low) / (high - low) * (to_px - from_px), -1e4, 1e4);
  }

  std::vector<double> ticks() const {
    std::vector<double> values;
    const double first = std::ceil(low / step - 1e-9);
    for (int i = 0; i < 40 && (first + i) * step <= high + step * 1e-9; ++i)
      values.push_back((first + i) * step + 0.0);
    return values;
  }

  std::string label(double value) const {
    const int decimals = std::max(0, static_cast<int>(-std::floor(std::log10(step) + 1e-9)));
    std::string text = decimals > 6 || std::abs(value) >= 1e7 ? fmt::format("{:.6g}", value)
                                                              : fmt::format("{:.{}f}", value, decimals);
    // Seven digits would run into the axis's name.
    if (const double reach = std::max(-low, high); reach >= 1e6 && reach < 1e9 && step >= 1e4 && value != 0)
      text = fmt::format("{:.6g}e6", value / 1e6);
    return text.starts_with('-') ? "\u2212" + text.substr(1) : text;
  }
};

class Figure {
 public:
  Figure(const Plot& plot, double full_height) : plot_(plot), height_(full_height) {
    for (const Series& series : plot.series) {
      for (std::size_t i = 0; i < series.x.size(); ++i) {
        if (!std::isfinite(series.y[i])) continue;
        x_.include(series.x[i]);
        y_.include(series.y[i]);
        if (series.band.empty()) continue;
        y_.include(series.y[i] - series.band[i]);
        y_.include(series.y[i] + series.band[i]);
      }
    }
    if (std::isfinite(plot.y_minimum)) y_.low = plot.y_minimum;
    if (std::isfinite(plot.y_maximum)) y_.high = plot.y_maximum;
    x_.settle(0.015);
    y_.settle(0.04);
    std::tie(x_.from_px, x_.to_px) = std::pair(kLeft, kWidth - kRight);
    if (plot.to_scale) {
      const double height = (y_.high - y_.low) * (x_.to_px - x_.from_px) / (x_.high - x_.low);
      height_ = std::clamp(height, 110.0, 420.0);
      Scale& widened = height < height_ ? y_ : x_;
      const double extra =
          (widened.high - widened.low) * (std::max(height / height_, height_ / height) - 1) / 2;
      widened.low -= extra;
      widened.high += extra;
    }
    x_.divide(10);
    y_.divide(std::max(5.0, 7 * height_ / kPlotHeight));
    if (!plot.to_scale && contains(plot.x_label, "(deg)") && x_.step == 20) x_.step = 15;
    std::tie(y_.from_px, y_.to_px) = std::pair(kTop + height_, kTop);
  }

  std::string svg() {
    const double band = band_to_magnify();
    strip_ = band > 0 ? kStripGap + kStripHeight : 0;
    draw_axes();
    if (band > 0) draw_strip(band);
    // An inner svg clips what lies outside the axes, and needs no id that could clash with another figure's.
    put(R"(<svg x="{0}" y="{1}" width="{2}" height="{3:.1f}" viewBox="{0} {1} {2} {3:.1f}">)", kLeft, kTop,
        kWidth - kLeft - kRight, height_);
    std::size_t colour = 0;
    std::vector<std::string> pens;
    for (const Series& series : plot_.series) {
      // A series without a label goes with the one before it.
      const bool follows = series.label.empty() && !pens.empty() && colour > 0;
      const std::size_t index = series.style == LAMBERT_GUIDE ? 0 : (follows ? colour - 1 : colour++);
      pens.push_back(pen(series, index, true));
      draw(series, pen(series, index, false));
    }
    put("</svg>");
    const double bottom = draw_legend(pens);
    return fmt::format(
        R"(<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {} {:.0f}" role="img" aria-label="{}" font-size="12.5" fill="currentColor">{}</svg>)",
        kWidth, bottom, escape_markup(plot_.title), out_);
  }

 private:
  template <class... Arguments>
  void put(fmt::format_string<Arguments...> format, Arguments&&... arguments) {
    fmt::format_to(std::back_inserter(out_), format, std::forward<Arguments>(arguments)...);
  }

  static std::string pen(const Series& series, std::size_t index, bool in_legend) {
    if (series.style == LAMBERT_GUIDE)
      return R"(stroke="currentColor" stroke-opacity=".65" stroke-width="1.1" stroke-dasharray="5 4" fill="none")";
    const char* colour = kColours[index % kColours.size()];
    const char* dashes =
        index / kColours.size() % 2 == 1 && series.style == LAMBERT_LINE ? R"( stroke-dasharray="7 3")" : "";
    if (series.style == LAMBERT_SHAPE)
      return fmt::format(R"(stroke="{0}" fill="{0}" fill-opacity=".3")", colour);
    const bool points = series.style == LAMBERT_POINTS, crowded = series.x.size() > 300 && !in_legend;
    const double dot = crowded ? 2.6 : (series.x.size() > 30 ? 4.5 : 7);
    return fmt::format(
        R"(color="{0}" stroke="{0}" stroke-width="{1}" stroke-opacity="{2}" stroke-linecap="round" stroke-linejoin="round" fill="none"{3})",
        colour, points ? dot : 1.7, points && crowded ? 0.55 : 1.0, dashes);
  }

  // The half-width that the strip is to hold, or 0 if the band shows well enough. A few wide ends, as near a
  // pole of the function, must not set it.
  double band_to_magnify() const {
    constexpr double kVisible_px = 3;
    std::vector<double> bands;
    for (const Series& series : plot_.series)
      std::ranges::copy_if(series.band, std::back_inserter(bands),
                           [](double b) { return b > 0 && b < 1e100; });
    if (bands.empty()) return 0;
    std::ranges::sort(bands);
    if (bands[bands.size() / 2] / (y_.high - y_.low) * height_ >= kVisible_px) return 0;
    return 1.1 * std::min(bands.back(), 2 * bands[bands.size() * 17 / 20]);
  }

  void draw_strip(double band) {
    const double top = kTop + height_ + kStripGap, width = kWidth - kLeft - kRight;
    Scale scale{.low = -band, .high = band, .from_px = top + kStripHeight, .to_px = top};
    scale.divide(5);
    const double tick = scale.ticks().back();
    for (const double y : {-tick, 0.0, tick}) draw_level(scale, y);
    put(R"(<svg x="{0}" y="{1:.1f}" width="{2}" height="{3}" viewBox="{0} {1:.1f} {2} {3}">)", kLeft, top,
        width, kStripHeight);
    for (const Series& series : plot_.series) draw_band(series, scale, false, R"(color="#555")");
    put(R"(</svg><rect x="{}" y="{:.1f}" width="{}" height="{}" fill="none" stroke="currentColor" opacity=".5"/>)",
        kLeft, top, width, kStripHeight);
    put(R"(<text x="{}" y="{:.1f}" font-size="11">The band of uncertainty (k = 2) about the curve, magnified</text>)",
        kLeft + 4, top - 4);
  }

  void draw_band(const Series& series, const Scale& scale, bool about_curve, const std::string& pen) {
    std::string upper, lower;
    for (std::size_t i = 0; i < series.band.size(); i += stride_of(series)) {
      if (!std::isfinite(series.x[i] + series.y[i] + series.band[i])) continue;
      const double centre = about_curve ? series.y[i] : 0;
      upper += fmt::format(" {:.1f} {:.1f}", x_.px(series.x[i]), scale.px(centre + series.band[i]));
      lower.insert(0, fmt::format(" {:.1f} {:.1f}", x_.px(series.x[i]), scale.px(centre - series.band[i])));
    }
    if (upper.empty()) return;
    put(R"(<g {}><polygon points="{}{}" stroke="currentColor" stroke-width=".5" fill="currentColor" fill-opacity=".18"/></g>)",
        pen, upper, lower);
  }

  static std::size_t stride_of(const Series& series) {
    constexpr std::size_t kMostPoints = 4000;
    return 1 + series.x.size() / kMostPoints;
  }

  void draw_level(const Scale& scale, double y) {
    put(R"(<path d="M{0} {1:.1f}H{2}" stroke="currentColor" opacity=".12"/><text x="{3}" y="{4:.1f}" text-anchor="end">{5}</text>)",
        kLeft, scale.px(y), kWidth - kRight, kLeft - 7, scale.px(y) + 4, scale.label(y));
  }

  void draw_axes() {
    const double bottom = kTop + height_ + strip_;
    for (const double x : x_.ticks()) {
      put(R"(<path d="M{0:.1f} {1}V{2:.1f}" stroke="currentColor" opacity=".12"/><text x="{0:.1f}" y="{3:.1f}" text-anchor="middle">{4}</text>)",
          x_.px(x), kTop, bottom, bottom + 17, x_.label(x));
    }
    for (const double y : y_.ticks()) draw_level(y_, y);
    put(R"(<rect x="{}" y="{}" width="{}" height="{:.1f}" fill="none" stroke="currentColor" opacity=".5"/>)",
        kLeft, kTop, kWidth - kLeft - kRight, height_);
    put(R"(<text x="{}" y="{:.1f}" text-anchor="middle">{}</text>)", (kLeft + kWidth - kRight) / 2,
        bottom + 36, escape_markup(plot_.x_label));
    put(R"svg(<text transform="translate(13 {:.1f}) rotate(-90)" text-anchor="middle">{}</text>)svg",
        kTop + height_ / 2, escape_markup(plot_.y_label));
  }

  void draw(const Series& series, const std::string& pen) {
    std::string path;
    bool joined = false;
    for (std::size_t i = 0; i < series.x.size(); i += stride_of(series)) {
      const bool present = std::isfinite(series.x[i]) && std::isfinite(series.y[i]);
      const bool continues = std::exchange(joined, present) && series.style != LAMBERT_POINTS;
      if (!present) continue;
      const std::string at = fmt::format("{:.1f} {:.1f}", x_.px(series.x[i]), y_.px(series.y[i]));
      path += (continues ? "L" + at : "M" + at + "h0");
    }
    draw_band(series, y_, true, pen);
    put(R"(<path d="{}{}" {}/>)", path, series.style == LAMBERT_SHAPE ? "Z" : "", pen);
  }

  double draw_legend(const std::vector<std::string>& pens) {
    double x = kLeft, y = kTop + height_ + strip_ + kBelow + 10;
    bool any = false;
    for (std::size_t i = 0; i < pens.size(); ++i) {
      const Series& series = plot_.series[i];
      if (series.label.empty()) continue;
      const std::string label = series.label.size() > 80 ? printable(series.label) : series.label;
      const double width = 44 + 7 * static_cast<double>(label.size());
      if (std::exchange(any, true) && x + width > kWidth) std::tie(x, y) = std::pair(kLeft, y + kLegendRow);
      const char* sample = series.style == LAMBERT_POINTS
                               ? "m11 0h0"
                               : (series.style == LAMBERT_SHAPE ? "m0 -5h22v10h-22z" : "h22");
      put(R"(<path d="M{:.1f} {:.1f}{}" {}/><text x="{:.1f}" y="{:.1f}">{}</text>)", x, y - 4, sample,
          pens[i], x + 28, y, escape_markup(label));
      x += width;
    }
    return any ? y + 8 : y - 12;
  }

  const Plot& plot_;
  Scale x_, y_;
  double height_;
  double strip_ = 0;  // the room that the magnified band takes
  std::string out_;
};

}  // namespace

std::string escape_markup(std::string_view text) {
  std::string result(text);
  for (const auto& [sign, entity] :
       {std::pair("&", "&amp;"), {"<", "&lt;"}, {">", "&gt;"}, {"\"", "&quot;"}, {"'", "&#39;"}}) {
    result = replace_all(std::move(result), sign, entity);
  }
  return result;
}

std::string to_svg(const Plot& plot, double height) { return Figure(plot, height).svg(); }

}  // namespace lambert::core
