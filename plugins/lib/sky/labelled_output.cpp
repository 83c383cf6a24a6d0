#include "sky/labelled_output.hpp"

namespace sky {

using lambert::abi::thunk;

LabelledOutput::LabelledOutput(const lambert::Output& whole, std::string key, std::string label)
    : whole_(whole),
      key_(std::move(key)),
      label_(std::move(label)),
      sink_{sizeof(lambert_sink),
            this,
            thunk<LabelledOutput>([](LabelledOutput& o, const lambert_fact* given) {
              lambert::Fact fact = lambert::abi::import_fact(*given);
              fact.name = o.named(fact.name);
              fact.label = o.labelled(fact.label);
              o.whole_.fact(fact);
            }),
            thunk<LabelledOutput>([](LabelledOutput& o, const lambert_table* given) {
              lambert::Table table = lambert::abi::import_table(*given);
              table.name = o.named(table.name);
              table.caption = o.labelled(table.caption);
              o.whole_.table(table);
            }),
            thunk<LabelledOutput>([](LabelledOutput& o, const lambert_plot* given) {
              lambert::Plot plot = lambert::abi::import_plot(*given);
              plot.title = o.labelled(plot.title);
              o.whole_.plot(plot);
            }),
            thunk<LabelledOutput>([](LabelledOutput& o, std::int32_t kind, const char* text) {
              kind == LAMBERT_METHOD ? o.whole_.method(o.labelled(text)) : o.whole_.warn(o.labelled(text));
            }),
            thunk<LabelledOutput>(
                [](LabelledOutput& o, const char* name, const char* bytes, std::size_t count) {
                  o.whole_.file(name, {bytes, count});
                })} {}

lambert::Data LabelledOutput::part_of(const lambert::Data& whole, const std::string& key) {
  lambert::Data part;
  const auto take = [ending = "_" + key](const auto& from, auto& into) {
    for (const auto& item : from) {
      if (item.name.ends_with(ending)) into.emplace_back(item).name.resize(item.name.size() - ending.size());
    }
  };
  take(whole.tables, part.tables);
  take(whole.facts, part.facts);
  return part;
}

}  // namespace sky
