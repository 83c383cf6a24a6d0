#include <fmt/format.h>

#include <array>
#include <cerrno>
#include <cstdio>
#include <future>
#include <map>

#include <lambert/lambert.hpp>
#include <lambert/queue.hpp>

#include "cells.hpp"

namespace {

class CsvSeries final : public lambert::Writer {
 public:
  static constexpr const char* kExtensions[] = {".csv", ".txt", nullptr};
  static void describe(lambert::Description& d) { d.summary("Writes corrected series as CSV"); }

  void begin(const std::string& path, const lambert::Data& facts) override {
    // Not "w": ext4 makes whoever truncates a file wait, on closing it, until its blocks are queued for the
    // disk.
    file_.reset(std::fopen(path.c_str(), "abe"));
    if (!file_) throw failure();
    std::setvbuf(file_.get(), nullptr, _IONBF, 0);
    if (const lambert::Fact* flags = facts.find_fact("flags")) {
      for (const std::string_view name : lambert::split_words(flags->text)) flag_names_.emplace_back(name);
    }
    // Batches are formatted and written on another thread, while the caller makes the next.
    writing_ = std::async(std::launch::async, [this] {
      const Waiting::Closer closer{waiting_};
      while (const auto rows = waiting_.pop()) write(**rows);
    });
  }

  void append(lambert::Table rows) override {
    lambert::Table& kept = batches_[appended_++ % batches_.size()] = std::move(rows);
    if (!waiting_.push(&kept)) writing_.get();  // it has failed, and this throws why
  }

  void end() override {
    waiting_.close();
    writing_.get();
    if (std::fclose(file_.release()) != 0) throw failure();
  }

 private:
  using Waiting = lambert::Queue<const lambert::Table*>;

  static lambert::Error failure() {
    return lambert::fault(fmt::format("cannot write the output: {}", std::strerror(errno)));
  }

  const std::string& flag_text(unsigned bits) {
    const auto [entry, fresh] = flag_texts_.try_emplace(bits);
    for (std::size_t bit = 0; fresh && bit < flag_names_.size(); ++bit) {
      if ((bits >> bit & 1U) != 0) entry->second += (entry->second.empty() ? "" : " ") + flag_names_[bit];
    }
    return entry->second;
  }

  struct Source {
    enum Kind : std::uint8_t { kNumber, kUncertainty, kTime, kFlag, kText } kind;
    const double* values;
    const std::string* texts;
  };

  static Source source_of(const lambert::Column& column) {
    Source source{Source::kNumber, column.numbers.data(), column.texts.data()};
    if (column.name == "time_utc") source.kind = Source::kTime;
    if (column.name == "flag" || column.name.starts_with("flag_")) source.kind = Source::kFlag;
    if (column.name.starts_with("u_")) source.kind = Source::kUncertainty;
    if (!column.texts.empty()) source.kind = Source::kText;
    return source;
  }

  std::size_t longest_cell(const lambert::Column& column) {
    if (column.texts.empty()) return std::max(cells::kLongestCell, flag_text(~0U).size());
    return 2 * std::ranges::max(column.texts, {}, &std::string::size).size() +
           2;  // every sign may be doubled
  }

  void write(const lambert::Table& rows) {
    std::string header;
    std::size_t longest_row = 0;
    sources_.clear();
    for (const lambert::Column& column : rows.columns) {
      sources_.push_back(source_of(column));
      longest_row += longest_cell(column) + 1;
      if (!started_)
        header += cells::text_cell(column.name) + (sources_.size() < rows.columns.size() ? "," : "\n");
    }
    if (!std::exchange(started_, true)) put(header);

    buffer_.resize(kChunkBytes + longest_row);
    char* out = buffer_.data();
    for (std::size_t row = 0, count = rows.rows(); row < count; ++row) {
      out = put_row(out, row);
      if (out >= buffer_.data() + kChunkBytes || row + 1 == count)
        put({buffer_.data(), std::exchange(out, buffer_.data())});
    }
  }

  char* put_row(char* out, std::size_t row) {
    for (const Source& source : sources_) {
      if (source.kind == Source::kNumber) {
        out = cells::put_number(out, source.values[row]);
      } else if (source.kind == Source::kUncertainty) {
        out = cells::put_uncertainty(out, source.values[row]);
      } else if (source.kind == Source::kTime) {
        out = times_.put(out, source.values[row]);
      } else if (source.kind == Source::kText) {
        out = std::ranges::copy(cells::text_cell(source.texts[row]), out).out;
      } else if (source.values[row] > 0) {
        out = std::ranges::copy(flag_text(static_cast<unsigned>(source.values[row])), out).out;
      }
      *out++ = ',';
    }
    out[-1] = '\n';
    return out;
  }

  void put(std::string_view bytes) const {
    if (std::fwrite(bytes.data(), 1, bytes.size(), file_.get()) != bytes.size()) throw failure();
  }

  static constexpr std::size_t kChunkBytes = std::size_t{256} << 10;

  std::unique_ptr<std::FILE, int (*)(std::FILE*)> file_{nullptr, std::fclose};
  std::vector<std::string> flag_names_;
  std::map<unsigned, std::string> flag_texts_;
  cells::Times times_;
  std::vector<Source> sources_;
  std::string buffer_;
  // A batch stays until another takes its place, so the memory in use is steady.
  std::array<lambert::Table, 10> batches_;
  std::size_t appended_ = 0;
  Waiting waiting_{batches_.size() - 2};  // one more is being appended, and one written
  bool started_ = false;
  // Last, so that the thread is told to end, and has ended, before the rest is destroyed.
  std::future<void> writing_;
  Waiting::Closer closer_{waiting_};
};

}  // namespace

LAMBERT_PLUGIN("csv_series", CsvSeries)
