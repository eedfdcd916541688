#pragma once

#include <cstdint>
#include <glm/vec3.hpp>
#include <optional>
#include <streambuf>
#include <string>
#include <string_view>
#include <vector>

#include "formats/obj/simple_line.h"
#include "formats/obj/statements.h"

namespace ssao {

/// No valid index is this large, and the parser's atoi() can still read it.
inline constexpr std::int32_t kIndexBeyondRange = 999'999'999;

/// A statement that the feed keeps from the parser, which would lose or misread it.
struct Directive {
  enum class Kind { Library, UseMaterial, Smoothing, Object, Group };

  Kind kind;
  std::string arguments;
  std::size_t facesBefore;
};

/// What the feed noticed besides what the parser reads. It is complete when the feed has ended, and says
/// nothing of the parser's progress: newer versions take all of the text before they report any of it.
struct FilterResults {
  std::vector<Directive> directives;
  std::size_t positions = 0;
  std::vector<std::size_t> nonFinitePositions;  ///< The parser gets finite ones in their place.
  std::vector<glm::vec3> colours;               ///< Up to the last position that has one; NaN for the others.
  std::vector<std::uint32_t> polypaint;  ///< ZBrush's colours, as 0xRRGGBB, for the positions in their order.
  std::vector<std::uint32_t> faceOffsets;  ///< Where in the text each face starts.
  std::size_t linesAndPoints = 0;
  std::size_t freeForms = 0;
  std::size_t unknown = 0;
  const char* firstUnknown = nullptr;
  bool hasDecimalPoint = false;
  std::optional<StatementError> maybeThousands;  ///< The cause is the word in question.
  std::optional<StatementError> error;           ///< The feed ends here.
};

/// Hands tinyobjloader one v, vt, vn or f statement at a time, in a form that it reads correctly. A line that
/// is in that form already, as nearly all are, is passed on in place after one scan.
class ObjStreamFilter : public std::streambuf {
 public:
  enum class Next { Simple, Rewritten, End };

  explicit ObjStreamFilter(std::string_view text);

  /// Goes on to the next of those statements, for a caller that takes plain ones without the parser.
  Next advance();
  [[nodiscard]] const SimpleLine& simpleLine() const { return simpleLine_; }

  FilterResults& results() { return results_; }

 protected:
  int_type underflow() override;

 private:
  bool takeSimpleLine();
  bool rewrite(const Statement& statement);
  void rewriteNumbers(const Statement& statement, std::size_t minCount);
  void rewriteFace(std::string_view arguments);
  void readPolypaint();
  void addColour(const glm::vec3& colour);

  const char* start_;
  const char* wholeLinesEnd_;
  std::string_view rest_;
  SimpleLine simpleLine_;
  std::string rewritten_;
  const char* statementStart_ = nullptr;
  FilterResults results_;
};

}  // namespace ssao
