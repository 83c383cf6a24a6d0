#include "text/text_stream.hpp"

#include <fmt/format.h>
#include <zlib.h>

#include <cerrno>
#include <optional>

#include "runtime/log.hpp"
#include "text/encoding.hpp"
#include "text/words.hpp"
#include "text/xlsx.hpp"

namespace lambert::core {
namespace {

// A file's bytes, through gzip if it is compressed.
class Bytes {
 public:
  Bytes(fs::path path, std::size_t block_bytes) : path_(std::move(path)), block_bytes_(block_bytes) {
    std::error_code error;
    const fs::file_status status = fs::status(path_, error);
    if (error) throw refuse("cannot be read: " + error.message());
    if (!fs::is_regular_file(status))
      throw refuse(fs::is_directory(status) ? "is a folder, not a file" : "is not a file");
    size_ = fs::file_size(path_, error);
    file_.reset(gzopen(path_.c_str(), "rbe"));
    if (!file_) throw refuse(fmt::format("cannot be read: {}", std::strerror(errno)));
  }

  // Appends the next block; false at the end.
  bool append_to(std::string& buffer) {
    const std::size_t before = buffer.size();
    // A small file is spared the clearing of a whole block, which costs more than reading it.
    const std::size_t block =
        size_ > 0 && gzdirect(file_.get()) != 0 ? std::min<std::size_t>(size_, block_bytes_) : block_bytes_;
    buffer.reserve(block + 4096);  // with room for the start of a line, so that it need not move again
    buffer.resize(before + block);
    const int count = gzread(file_.get(), buffer.data() + before, static_cast<unsigned>(block));
    int code = Z_OK;
    gzerror(file_.get(), &code);
    if (code == Z_ERRNO) throw disk_fault("read", path_);
    if (count < 0 || code != Z_OK) throw refuse("is a damaged or incomplete gzip file");
    buffer.resize(before + static_cast<std::size_t>(count));
    return count > 0;
  }

  double progress() const {
    return static_cast<double>(gzoffset(file_.get())) / std::max(1.0, static_cast<double>(size_));
  }
  Error refuse(std::string_view why) const { return bad_input(fmt::format("{}: {}", path_.string(), why)); }
  const fs::path& path() const { return path_; }

 private:
  fs::path path_;
  std::size_t block_bytes_;
  std::uintmax_t size_ = 0;
  std::unique_ptr<gzFile_s, int (*)(gzFile)> file_{nullptr, gzclose};
};

bool is_zip(std::string_view start) { return start.starts_with("PK\x03\x04"); }

// A logger that loses power leaves a run of zero bytes where some lines were. Other files have lone ones too.
bool zeros_are_gaps(std::string_view text) {
  constexpr std::size_t kShortestGap = 4;
  for (std::size_t at = 0, end = 0; (at = text.find('\0', end)) != std::string_view::npos;) {
    end = text.find_first_not_of('\0', at);
    if (end != std::string_view::npos && end - at < kShortestGap) return false;
  }
  return contains(text, "\n");
}

// What was written of a line before the gap goes with it, since its last number may be cut short.
void erase_gaps(std::string& text) {
  std::string kept;
  for (const std::string_view line : split(text, '\n'))
    kept.append(line.substr(line.rfind('\0') + 1)).append("\n");
  kept.pop_back();
  text = std::move(kept);
}

void unify_line_ends(std::string& text) {
  std::size_t out = text.find('\r');
  if (out == std::string::npos) return;
  for (std::size_t in = out; in < text.size(); ++in) {
    if (text[in] == '\r' && text[in + 1] == '\n') continue;
    text[out++] = text[in] == '\r' ? '\n' : text[in];
  }
  text.resize(out);
}

}  // namespace

struct TextStream::State {
  Bytes bytes;
  std::optional<Converter> wide, code_page;
  std::string pending, lines;
  bool started = false, ended = false, had_gap = false;

  void fill() {
    if (wide) {
      std::string raw;
      ended = !bytes.append_to(raw);
      pending += wide->convert(raw);
      return;
    }
    ended = !bytes.append_to(pending);
    if (std::exchange(started, true)) return;
    if (is_zip(pending)) {
      pending = first_sheet_as_text(bytes.path());
      ended = true;
    } else if (const std::string encoding = wide_encoding_of(pending); !encoding.empty()) {
      pending = wide.emplace(encoding).convert(pending);
    }
    if (pending.starts_with("\uFEFF")) pending.erase(0, 3);
  }

  // Moves the whole lines of `pending` to `lines`. A CR at the very end may be half of a CR LF.
  bool cut() {
    std::size_t end = pending.size();
    if (!ended) end = end < 2 ? 0 : pending.find_last_of("\r\n", pending.back() == '\r' ? end - 2 : end) + 1;
    if (std::min(pending.find_first_of("\r\n"), pending.size()) > limits::kLineBytes) {
      throw bytes.refuse(
          fmt::format("has a line longer than the limit of {} MiB", limits::kLineBytes / limits::kMiB));
    }
    lines.swap(pending);
    pending.assign(lines, end);
    lines.resize(end);
    return end > 0 || ended;
  }

  void clean() {
    if (lines.find('\0') != std::string::npos) {
      if (!zeros_are_gaps(lines)) throw bytes.refuse("is not a text file (it holds zero bytes)");
      erase_gaps(lines);
      if (!std::exchange(had_gap, true))
        log::notice(
            fmt::format("{} holds runs of zero bytes, as after a power cut; the lines that they damage are "
                        "left out",
                        bytes.path().string()));
    }
    if (!code_page && valid_utf8_prefix(lines) < lines.size()) {
      const std::string name = code_page_of(lines);
      code_page.emplace(name);
      log::notice(
          fmt::format("{} is not UTF-8, so it is read as {}; if its text looks wrong, save it as UTF-8",
                      bytes.path().string(), name));
    }
    if (code_page) lines = code_page->convert(lines);
    unify_line_ends(lines);
    if (ended && lines.ends_with('\x1A')) lines.pop_back();  // the end-of-file mark of DOS
    if (!lines.empty() && lines.back() != '\n') lines += '\n';
  }
};

TextStream::TextStream(const fs::path& path, std::size_t block_bytes)
    : state_(new State{Bytes(path, block_bytes)}) {}
TextStream::~TextStream() = default;

std::string_view TextStream::next() {
  do {
    if (!state_->ended) state_->fill();
  } while (!state_->cut());
  state_->clean();
  return state_->lines;
}

void TextStream::next(std::string& lines) {
  next();
  lines.swap(state_->lines);
}

double TextStream::progress() const { return state_->ended ? 1 : state_->bytes.progress(); }

std::string read_text(const fs::path& path, std::size_t limit_bytes) {
  TextStream stream(path);
  std::string text;
  for (std::string_view lines; !(lines = stream.next()).empty(); text += lines) {
    if (text.size() + lines.size() > limit_bytes) {
      throw bad_input(
          fmt::format("{}: is larger than the limit of {} MiB", path.string(), limit_bytes / limits::kMiB));
    }
  }
  return text;
}

std::string read_start(const fs::path& path) {
  constexpr std::size_t kTextBytes = std::size_t{32} << 10, kBinaryBytes = std::size_t{256} << 10;
  std::string start;
  Bytes bytes(path, kTextBytes);
  bytes.append_to(start);
  if (start.find('\0') == std::string::npos || zeros_are_gaps(start) || !wide_encoding_of(start).empty() ||
      is_zip(start)) {
    TextStream(path, kTextBytes).next(start);
  } else {
    while (start.size() < kBinaryBytes && bytes.append_to(start)) {
    }
  }
  return start;
}

}  // namespace lambert::core
