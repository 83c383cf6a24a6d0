#include "stations/stamped_rows.hpp"

#include "radiometry/columns.hpp"

namespace stations {
namespace {

// Looks for a date that proves the order, such as 25/06/2019; a header such as "MM/DD/YYYY" does too.
std::string find_order(const std::string& path, const lambert::Layout& layout, std::uint32_t column,
                       const lambert::Host& host) {
  if (radiometry::mentions(layout.names[column], {"mm dd yyyy", "mm dd yy"})) return "mdy";
  if (radiometry::mentions(layout.names[column], {"dd mm yyyy", "dd mm yy"})) return "dmy";
  std::string order;
  try {
    host.scan(path, layout, {column}, [&](std::span<const lambert_cell> cells) {
      order = order_shown_by(text_of(cells[0]));
      if (!order.empty() || !needs_order(text_of(cells[0]))) throw lambert::no_data("seen enough");
    });
  } catch (const lambert::Error& e) {
    if (e.status() != LAMBERT_NO_DATA) throw;
  }
  return order;
}

}  // namespace

void read_stamped_rows(const std::string& path, const lambert::Layout& layout,
                       const std::vector<std::uint32_t>& time_columns, std::string date_order,
                       const lambert::Host& host, Series& series) {
  const std::string& header = layout.names[time_columns[0]];
  const bool unix_time = radiometry::mentions(header, {"unix", "epoch"});
  bool order_sought = !date_order.empty() || unix_time;
  const auto read_unusual = [&](std::string_view text, const lambert_cell& cell) -> Stamp {
    if (unix_time && std::abs(cell.number) < 4.1e9) return {cell.number, 0};
    if (!std::exchange(order_sought, true)) date_order = find_order(path, layout, time_columns[0], host);
    try {
      return parse_stamp(text, date_order);
    } catch (const lambert::Error& e) {
      throw series.refuse(cell.line, e.what());
    }
  };
  std::string joined;
  UsualStamps usual;
  host.scan(path, layout, series.wanted(time_columns), [&](std::span<const lambert_cell> cells) {
    std::string_view text = text_of(cells[0]);
    if (text == header) return;  // files that were joined keep their headers
    if (time_columns.size() == 2) {
      if (text.ends_with(" 00:00:00")) text.remove_suffix(9);  // a spreadsheet's date
      text = joined.assign(text).append(" ").append(text_of(cells[1]));
    }
    Stamp stamp{};
    if (!usual.read(text, stamp)) stamp = read_unusual(text, cells[0]);
    series.add(stamp, series.values(cells), 0, cells[0].line);
  });
  series.finish();
}

}  // namespace stations
