// Normalises OBJ text on its way to tinyobjloader, which misreads many of the spellings found in real files.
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

/// The value that huge indices are clamped to. No valid index is this large, but atoi() can still read it.
inline constexpr std::int32_t kIndexBeyondRange = 999'999'999;

/// A mtllib, usemtl, s, o or g statement. These are withheld from tinyobjloader, which would lose or misread
/// them.
struct Directive {
  enum class Kind { Library, UseMaterial, Smoothing, Object, Group };

  Kind kind;
  std::string arguments;
  std::size_t facesBefore;  ///< The number of faces that precede the statement in the filter's text.
};

/// What the filter collects besides the statements that it passes on. It is complete once the filter has
/// reached the end. Do not use it to tell how far tinyobjloader has parsed, because newer versions of that
/// library read the whole text before they report any statement.
struct FilterResults {
  std::vector<Directive> directives;
  std::size_t positions = 0;  ///< The number of v statements.
  /// The indices of the positions that are not finite. tinyobjloader receives zeros in their place.
  std::vector<std::size_t> nonFinitePositions;
  /// The vertex colours, up to the last position that has one. Positions without a colour have NaN.
  std::vector<glm::vec3> colours;
  std::vector<std::uint32_t> polypaint;    ///< ZBrush's vertex colours as 0xRRGGBB, in vertex order.
  std::vector<std::uint32_t> faceOffsets;  ///< The byte offset of each face statement in the text.
  std::size_t linesAndPoints = 0;
  std::size_t freeForms = 0;
  std::size_t unknown = 0;  ///< The number of statements with an unknown keyword.
  const char* firstUnknown = nullptr;
  bool hasDecimalPoint = false;
  /// The first number whose comma could be a thousands separator. `cause` holds that number's text.
  std::optional<StatementError> maybeThousands;
  std::optional<StatementError> error;  ///< The error at which the filter stopped, if any.
};

/// A stream that gives tinyobjloader one v, vt, vn or f statement at a time, in a form that it reads
/// correctly. Nearly all lines are already in that form, and are passed on without copying after one scan.
class ObjStreamFilter : public std::streambuf {
 public:
  /// What advance() found: a SimpleLine, a statement that had to be rewritten, or the end of the text.
  enum class Next { Simple, Rewritten, End };

  explicit ObjStreamFilter(std::string_view text);

  /// Moves to the next v, vt, vn or f statement. A caller can use this to read simple lines without
  /// tinyobjloader.
  Next advance();
  /// Returns the current statement, which is valid after advance() has returned Next::Simple.
  [[nodiscard]] const SimpleLine& simpleLine() const { return simpleLine_; }

  FilterResults& results() { return results_; }

 protected:
  int_type underflow() override;

 private:
  bool takeSimpleLine();
  /// Handles a statement that is not a SimpleLine. Returns whether it left a statement in rewritten_.
  bool rewrite(const Statement& statement);
  void rewriteNumbers(const Statement& statement, std::size_t minCount);
  void rewriteFace(std::string_view arguments);
  void readPolypaint();
  void addColour(const glm::vec3& colour);

  const char* start_;
  const char* wholeLinesEnd_;  ///< Just past the last LF. SimpleLine must not scan beyond it.
  std::string_view rest_;
  SimpleLine simpleLine_;
  std::string rewritten_;
  const char* statementStart_ = nullptr;
  FilterResults results_;
};

}  // namespace ssao
