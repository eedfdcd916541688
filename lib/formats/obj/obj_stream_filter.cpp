#include "formats/obj/obj_stream_filter.h"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <limits>
#include <set>
#include <span>

#include "core/base/encoding.h"
#include "core/base/text.h"

namespace ssao {
namespace {

/// Parses one index of a face corner. An empty word gives 0, which means "absent".
std::optional<std::int32_t> readIndex(std::string_view word) {
  if (word.empty()) return 0;
  const auto value = parseNumber(word);
  if (!value || *value != std::floor(*value)) return std::nullopt;
  return static_cast<std::int32_t>(std::clamp<double>(*value, -kIndexBeyondRange, kIndexBeyondRange));
}

/// Returns whether a keyword is known, and can be skipped without a warning.
bool isIgnoredKeyword(const std::string& keyword) {
  static const std::set<std::string> kKeywords = {
      "",      "vp",     "vw",     "vc",     "t",        "mg",       "lod",        "bevel",    "deg", "bmat",
      "step",  "cstype", "curv2",  "parm",   "trim",     "hole",     "scrv",       "sp",       "end", "con",
      "ctech", "stech",  "maplib", "usemap", "c_interp", "d_interp", "shadow_obj", "trace_obj"};
  return kKeywords.contains(keyword);
}

}  // namespace

ObjStreamFilter::ObjStreamFilter(std::string_view text)
    : start_(text.data()), wholeLinesEnd_(text.data() + (text.rfind('\n') + 1)), rest_(text) {}

ObjStreamFilter::Next ObjStreamFilter::advance() {
  while (!rest_.empty() && !results_.error) {
    statementStart_ = rest_.data();
    const bool isSimple = takeSimpleLine();
    if (!isSimple) readPolypaint();
    if (!isSimple && (!rewrite(takeStatement(rest_)) || results_.error)) continue;
    const char* line = isSimple ? statementStart_ : rewritten_.data();
    if (line[0] == 'f') results_.faceOffsets.push_back(static_cast<std::uint32_t>(statementStart_ - start_));
    if (line[0] == 'v' && line[1] != 't' && line[1] != 'n') ++results_.positions;
    return isSimple ? Next::Simple : Next::Rewritten;
  }
  return Next::End;
}

ObjStreamFilter::int_type ObjStreamFilter::underflow() {
  const Next next = advance();
  if (next == Next::End) return traits_type::eof();
  const std::string_view line = next == Next::Simple ? simpleLine_.text : rewritten_;
  char* start = const_cast<char*>(line.data());  // tinyobjloader never writes to the buffer.
  setg(start, start, start + line.size());
  return traits_type::to_int_type(*start);
}

bool ObjStreamFilter::takeSimpleLine() {
  if (statementStart_ >= wholeLinesEnd_ || !simpleLine_.read(statementStart_)) return false;
  if (simpleLine_.kind == SimpleLine::Kind::Position && simpleLine_.count == 6)
    addColour({simpleLine_.numbers[3], simpleLine_.numbers[4], simpleLine_.numbers[5]});
  results_.hasDecimalPoint |= simpleLine_.hasDecimalPoint;
  rest_.remove_prefix(simpleLine_.text.size());
  return true;
}

bool ObjStreamFilter::rewrite(const Statement& statement) {
  const std::string& keyword = statement.keyword;
  const auto keep = [&](Directive::Kind kind) {
    results_.directives.push_back({kind, statement.arguments, results_.faceOffsets.size()});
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
    ++results_.linesAndPoints;
  } else if (keyword == "surf") {
    ++results_.freeForms;
  } else if (!isIgnoredKeyword(keyword) && results_.unknown++ == 0) {
    results_.firstUnknown = statementStart_;
  }
  return !rewritten_.empty();
}

void ObjStreamFilter::rewriteNumbers(const Statement& statement, std::size_t minCount) {
  const NumberList list = readNumbers(statement.arguments, minCount);
  if (!list.problem.empty()) {
    results_.error = {statementStart_, list.problem};
    return;
  }
  results_.hasDecimalPoint |= list.hasDecimalPoint;
  if (!list.maybeThousands.empty() && !results_.maybeThousands)
    results_.maybeThousands = {statementStart_, list.maybeThousands};

  const std::vector<double>& values = list.values;
  const std::span used(values.data(), std::min<std::size_t>(values.size(), 3));
  const auto firstBad = std::ranges::find_if(used, [](double value) { return !std::isfinite(value); });
  const bool finite = firstBad == used.end();
  // A position or normal with a non-finite value becomes all zeros, and a zero normal counts as absent. A UV
  // keeps its values up to the first non-finite one.
  const auto keptEnd = finite || statement.keyword == "vt" ? firstBad : used.begin();
  rewritten_ = statement.keyword;
  for (auto value = used.begin(); value != used.end(); ++value)
    fmt::format_to(std::back_inserter(rewritten_), " {}", value < keptEnd ? *value : 0);
  rewritten_ += '\n';
  if (statement.keyword != "v") return;
  if (!finite) results_.nonFinitePositions.push_back(results_.positions);
  if (values.size() >= 6) addColour({values[3], values[4], values[5]});
}

void ObjStreamFilter::readPolypaint() {
  constexpr std::string_view kStart = "#MRGB ";
  constexpr std::size_t kDigits = 8;  // Two hex digits each for a mask, red, green and blue.
  if (!rest_.starts_with(kStart)) return;
  for (std::string_view digits = rest_.substr(kStart.size()); digits.size() >= kDigits;
       digits.remove_prefix(kDigits)) {
    std::uint32_t value = 0;
    if (std::from_chars(digits.data(), digits.data() + kDigits, value, 16).ptr != digits.data() + kDigits)
      return;
    results_.polypaint.push_back(value & 0xFFFFFFU);
  }
}

void ObjStreamFilter::addColour(const glm::vec3& colour) {
  results_.colours.resize(results_.positions, glm::vec3(std::numeric_limits<float>::quiet_NaN()));
  results_.colours.push_back(colour);
}

void ObjStreamFilter::rewriteFace(std::string_view arguments) {
  std::string corners(arguments.substr(0, arguments.find('#')));
  std::replace_if(
      corners.begin(), corners.end(), [](char letter) { return letter == ',' || letter == ';'; }, ' ');
  rewritten_ = "f";
  for (const std::string& word : splitWords(corners)) {
    std::vector<std::string_view> parts = split(word, '/');
    while (parts.size() > 3 && parts.back().empty()) parts.pop_back();
    const bool wellFormed = parts.size() <= 3 && !parts[0].empty() &&
                            std::ranges::all_of(parts, [](auto part) { return readIndex(part).has_value(); });
    if (!wellFormed) {
      results_.error = {statementStart_,
                        fmt::format("'{}' is not a face corner such as 1, 1/2 or 1/2/3", excerpt(word))};
      return;
    }
    parts.resize(3);
    fmt::format_to(std::back_inserter(rewritten_), " {}/{}/{}", *readIndex(parts[0]), *readIndex(parts[1]),
                   *readIndex(parts[2]));
  }
  // tinyobjloader does not report a face without corners, so the filter must not count one either.
  rewritten_ = rewritten_ == "f" ? "" : rewritten_ + '\n';
}

}  // namespace ssao
