#include "formats/obj/obj_feed.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <cstring>
#include <limits>
#include <set>
#include <span>

#include "base/encoding.h"
#include "base/text.h"

namespace ssao {
namespace {

/// Reads a line that ends in '\n', which therefore stops every loop here.
struct Scanner {
  const char* at;

  bool skip(char letter) { return *at == letter && (++at, true); }

  bool skipBlanks() {
    const char* start = at;
    while (*at == ' ' || *at == '\t') ++at;
    return at != start;
  }

  bool skipDigits(std::ptrdiff_t most) {
    const char* start = at;
    while (*at >= '0' && *at <= '9') ++at;
    return at != start && at - start <= most;
  }

  /// The bounds on the digits keep the value finite.
  bool skipNumber(bool& sawPoint) {
    skip('-');
    if (!skipDigits(30)) return false;
    if (skip('.')) {
      sawPoint = true;
      if (!skipDigits(30)) return false;
    }
    if (!skip('e') && !skip('E')) return true;
    if (!skip('-')) skip('+');
    return skipDigits(2);
  }

  bool skipIndex() {
    skip('-');
    return skipDigits(9);
  }

  /// One of "v", "v/t", "v//n" and "v/t/n".
  bool skipCorner() {
    if (!skipIndex()) return false;
    if (!skip('/')) return true;
    if (skip('/')) return skipIndex();
    return skipIndex() && (!skip('/') || skipIndex());
  }

  [[nodiscard]] bool atLineEnd() const { return *at == '\n' || (*at == '\r' && at[1] == '\n'); }

  /// The number of items up to the end of the line, or 0 if anything else is there.
  template <typename SkipItem>
  int countItems(SkipItem skipItem) {
    int count = 0;
    while (skipBlanks() && !atLineEnd()) {
      if (!skipItem()) return 0;
      ++count;
    }
    return atLineEnd() ? count : 0;
  }
};

/// The last three of the six numbers in a clean "v" line.
glm::vec3 colourOf(const char* line, const char* end) {
  Scanner scanner{line + 1};
  bool ignored = false;
  std::array<double, 3> colour{};
  for (int item = 0; item < 6; ++item) {
    scanner.skipBlanks();
    if (item >= 3) std::from_chars(scanner.at, end, colour.at(item - 3));
    scanner.skipNumber(ignored);
  }
  return {colour[0], colour[1], colour[2]};
}

std::optional<std::int32_t> readIndex(std::string_view word) {
  if (word.empty()) return 0;
  const auto value = parseNumber(word);
  if (!value || *value != std::floor(*value)) return std::nullopt;
  return static_cast<std::int32_t>(std::clamp<double>(*value, -kIndexBeyondRange, kIndexBeyondRange));
}

bool isHarmless(const std::string& keyword) {
  static const std::set<std::string> kKeywords = {
      "",      "vp",     "vw",     "vc",     "t",        "mg",       "lod",        "bevel",    "deg", "bmat",
      "step",  "cstype", "curv2",  "parm",   "trim",     "hole",     "scrv",       "sp",       "end", "con",
      "ctech", "stech",  "maplib", "usemap", "c_interp", "d_interp", "shadow_obj", "trace_obj"};
  return kKeywords.contains(keyword);
}

}  // namespace

ObjFeed::int_type ObjFeed::underflow() {
  while (!rest_.empty() && !notes_.error) {
    where_ = rest_.data();
    std::string_view line = takeCleanLine();
    if (line.empty()) notePolypaint();
    if (line.empty() && rewrite(takeStatement(rest_)) && !notes_.error) line = rewritten_;
    if (line.empty()) continue;
    if (line[0] == 'f') notes_.faceOffsets.push_back(static_cast<std::uint32_t>(where_ - start_));
    if (line[0] == 'v' && line[1] != 't' && line[1] != 'n') ++notes_.positions;
    char* start = const_cast<char*>(line.data());  // The parser only reads.
    setg(start, start, start + line.size());
    return traits_type::to_int_type(*start);
  }
  return traits_type::eof();
}

std::string_view ObjFeed::takeCleanLine() {
  // The bound keeps the search linear in a file whose lines end in '\r' alone.
  constexpr std::size_t kLongestCleanLine = 512;
  const std::size_t end = rest_.substr(0, kLongestCleanLine).find('\n');
  if (end == std::string_view::npos) return {};

  Scanner scanner{rest_.data()};
  bool sawPoint = false;
  const auto countNumbers = [&] { return scanner.countItems([&] { return scanner.skipNumber(sawPoint); }); };
  if (scanner.skip('f')) {
    if (scanner.countItems([&] { return scanner.skipCorner(); }) == 0) return {};
  } else if (!scanner.skip('v')) {
    return {};
  } else if (scanner.skip('t')) {
    if (countNumbers() == 0) return {};
  } else if (scanner.skip('n')) {
    if (countNumbers() != 3) return {};
  } else {
    const int count = countNumbers();
    if (count != 3 && count != 6) return {};
    if (count == 6) addColour(colourOf(rest_.data(), scanner.at));
  }
  notes_.hasDecimalPoint |= sawPoint;
  const std::string_view line = rest_.substr(0, end + 1);
  rest_.remove_prefix(line.size());
  return line;
}

bool ObjFeed::rewrite(const Statement& statement) {
  const std::string& keyword = statement.keyword;
  const auto keep = [&](Directive::Kind kind) {
    notes_.directives.push_back({kind, statement.arguments, notes_.faceOffsets.size()});
  };
  rewritten_.clear();
  if (keyword == "v" || keyword == "vn") {
    rewriteNumbers(statement, 3);
  } else if (keyword == "vt") {
    rewriteNumbers(statement, 1);
  } else if (keyword == "f" || keyword == "fo") {
    rewriteFace(statement.arguments);
  } else if (keyword == "mtllib") {
    keep(Directive::Kind::Library);
  } else if (keyword == "usemtl") {
    keep(Directive::Kind::UseMaterial);
  } else if (keyword == "s") {
    keep(Directive::Kind::Smoothing);
  } else if (keyword == "o" || keyword == "g") {
    keep(keyword == "o" ? Directive::Kind::Object : Directive::Kind::Group);
  } else if (keyword == "l" || keyword == "p" || keyword == "curv") {
    ++notes_.linesAndPoints;
  } else if (keyword == "surf") {
    ++notes_.freeForms;
  } else if (!isHarmless(keyword) && notes_.unknown++ == 0) {
    notes_.firstUnknown = where_;
  }
  return !rewritten_.empty();
}

void ObjFeed::rewriteNumbers(const Statement& statement, std::size_t fewest) {
  const NumberList list = readNumbers(statement.arguments, fewest);
  if (!list.problem.empty()) {
    notes_.error = {where_, list.problem};
    return;
  }
  notes_.hasDecimalPoint |= list.hasDecimalPoint;
  if (!list.maybeThousands.empty() && !notes_.maybeThousands)
    notes_.maybeThousands = {where_, list.maybeThousands};

  const std::vector<double>& values = list.values;
  const std::span used(values.data(), std::min<std::size_t>(values.size(), 3));
  const auto firstBad =
      std::find_if(used.begin(), used.end(), [](double value) { return !std::isfinite(value); });
  const bool finite = firstBad == used.end();
  // A normal of zero counts as none.
  const auto keptEnd = finite || statement.keyword == "vt" ? firstBad : used.begin();
  rewritten_ = statement.keyword;
  for (auto value = used.begin(); value != used.end(); ++value)
    fmt::format_to(std::back_inserter(rewritten_), " {}", value < keptEnd ? *value : 0);
  rewritten_ += '\n';
  if (statement.keyword != "v") return;
  if (!finite) notes_.nonFinitePositions.push_back(notes_.positions);
  if (values.size() >= 6) addColour({values[3], values[4], values[5]});
}

void ObjFeed::notePolypaint() {
  constexpr std::string_view kStart = "#MRGB ";
  constexpr std::size_t kDigits = 8;  // A mask, then red, green and blue.
  if (!rest_.starts_with(kStart)) return;
  for (std::string_view digits = rest_.substr(kStart.size()); digits.size() >= kDigits;
       digits.remove_prefix(kDigits)) {
    std::uint32_t value = 0;
    if (std::from_chars(digits.data(), digits.data() + kDigits, value, 16).ptr != digits.data() + kDigits)
      return;
    notes_.polypaint.push_back(value & 0xFFFFFFU);
  }
}

void ObjFeed::addColour(const glm::vec3& colour) {
  notes_.colours.resize(notes_.positions, glm::vec3(std::numeric_limits<float>::quiet_NaN()));
  notes_.colours.push_back(colour);
}

void ObjFeed::rewriteFace(std::string_view arguments) {
  std::string corners(arguments.substr(0, arguments.find('#')));
  std::replace_if(
      corners.begin(), corners.end(), [](char letter) { return letter == ',' || letter == ';'; }, ' ');
  rewritten_ = "f";
  for (const std::string& word : splitWords(corners)) {
    std::vector<std::string_view> parts = split(word, '/');
    while (parts.size() > 3 && parts.back().empty()) parts.pop_back();
    const bool wellFormed =
        parts.size() <= 3 && !parts[0].empty() &&
        std::all_of(parts.begin(), parts.end(), [](auto part) { return readIndex(part); });
    if (!wellFormed) {
      notes_.error = {where_,
                      fmt::format("'{}' is not a face corner such as 1, 1/2 or 1/2/3", excerpt(word))};
      return;
    }
    parts.resize(3);
    fmt::format_to(std::back_inserter(rewritten_), " {}/{}/{}", *readIndex(parts[0]), *readIndex(parts[1]),
                   *readIndex(parts[2]));
  }
  // The parser reports no empty face, so one must not be counted.
  rewritten_ = rewritten_ == "f" ? "" : rewritten_ + '\n';
}

}  // namespace ssao
