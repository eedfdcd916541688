#include "formats/obj/obj_feed.h"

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

ObjFeed::ObjFeed(std::string_view text)
    : start_(text.data()), wholeLinesEnd_(text.data() + (text.rfind('\n') + 1)), rest_(text) {}

ObjFeed::Next ObjFeed::advance() {
  while (!rest_.empty() && !notes_.error) {
    where_ = rest_.data();
    const bool isPlain = takePlainLine();
    if (!isPlain) notePolypaint();
    if (!isPlain && (!rewrite(takeStatement(rest_)) || notes_.error)) continue;
    const char* line = isPlain ? where_ : rewritten_.data();
    if (line[0] == 'f') notes_.faceOffsets.push_back(static_cast<std::uint32_t>(where_ - start_));
    if (line[0] == 'v' && line[1] != 't' && line[1] != 'n') ++notes_.positions;
    return isPlain ? Next::Plain : Next::Rewritten;
  }
  return Next::End;
}

ObjFeed::int_type ObjFeed::underflow() {
  const Next next = advance();
  if (next == Next::End) return traits_type::eof();
  const std::string_view line = next == Next::Plain ? plain_.text : rewritten_;
  char* start = const_cast<char*>(line.data());  // The parser only reads.
  setg(start, start, start + line.size());
  return traits_type::to_int_type(*start);
}

bool ObjFeed::takePlainLine() {
  if (where_ >= wholeLinesEnd_ || !plain_.read(where_)) return false;
  if (plain_.kind == PlainLine::Kind::Position && plain_.count == 6)
    addColour({plain_.numbers[3], plain_.numbers[4], plain_.numbers[5]});
  notes_.hasDecimalPoint |= plain_.hasDecimalPoint;
  rest_.remove_prefix(plain_.text.size());
  return true;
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
  const auto firstBad = std::ranges::find_if(used, [](double value) { return !std::isfinite(value); });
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
    const bool wellFormed = parts.size() <= 3 && !parts[0].empty() &&
                            std::ranges::all_of(parts, [](auto part) { return readIndex(part).has_value(); });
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
